import { cameraName, shelfOf } from '../../../common/api/site.ts';
import { YaguraError } from '../../../common/errors.ts';
import type { Recorders } from '../../../downloads/surroundings.ts';
import type { Library } from '../library.ts';
import type { Archives } from './archives.ts';
import type { Devices } from './devices.ts';
import type { Disks } from './disks.ts';
import type { Recordings } from './recordings.ts';

interface Parts {
  devices: Devices;
  archives: Archives;
  disks: Disks;
  recordings: Recordings;
  library: Library;
}

/** What is downloaded from recorders is kept as recordings are. */
export function shelvesOf({ devices, archives, disks, recordings, library }: Parts): Recorders {
  const found = (channel: string) => {
    const camera = devices.camera(channel);
    if (!camera) throw new YaguraError('no-camera', { name: channel });
    if (camera.device.kind === 'stream') throw new YaguraError('no-archive', { address: camera.device.name });
    return camera;
  };
  return {
    camera(channel) {
      const camera = found(channel);
      return { recorder: camera.device.id, name: cameraName(camera), ...shelfOf(camera, channel) };
    },
    copy: (channel, copying, signal) => archives.copy(found(channel), copying, signal),
    folder: (current) => disks.folder(current),
    keep(channel, folder, file, isVideo) {
      disks.ledger.note({ ...file, folder });
      if (!isVideo) return;
      library.recorded({
        ...file,
        folder,
        kind: 'unknown',
        clock: file.assumed ? 'name' : 'container',
        ...recordings.shelfOf(channel),
      });
      void recordings.tend();
    },
  };
}
