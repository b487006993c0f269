import { randomUUID } from 'node:crypto';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { MINUTE } from '../../common/time/units.ts';
import type { Media } from '../../downloads/surroundings.ts';
import type { Bytes } from '../../media/remote/input.ts';
import type { FarFile } from '../media-process/api.ts';
import type { HostEvents } from '../media-process/host.ts';
import { SideProcess } from '../media-process/side-process.ts';
import type { Jobs } from './jobs.ts';

/** FFmpeg's work for downloads. It has no way to the network: a file on a server is read through the queue's own connections. */
export function downloadMedia(home: string, events: HostEvents, jobs: Jobs): Media & Disposable {
  const far = new Map<string, Bytes>();
  const readFar = (id: string, offset: number, length: number) =>
    far.get(id)?.read(offset, length) ?? Promise.reject(new YaguraError('cancelled'));
  // A picture that hangs its process must not end a long copy.
  const [looking, copying] = [0, 1].map(() => new SideProcess(home, { ...events, readFar })) as [
    SideProcess,
    SideProcess,
  ];
  const lent = <Result>(bytes: Bytes, work: (file: FarFile) => Promise<Result>) => {
    const id = randomUUID();
    far.set(id, bytes);
    return work({ id, name: bytes.name, size: bytes.size }).finally(() => far.delete(id));
  };
  const glance = (file: string | FarFile, atMs: number, width: number) =>
    looking.call(
      typeof file === 'string' ? fileName(file) : file.name,
      (media) => media.glance(file, atMs, width),
      MINUTE,
    );
  return {
    glance: (file, ...rest) =>
      typeof file === 'string' ? glance(file, ...rest) : lent(file, (own) => glance(own, ...rest)),
    copyRange: (bytes, order) =>
      lent(bytes, (file) => copying.call(file.name, (media) => media.copyRange(file, order))),
    joinRuns: (runs, path, name) => copying.call(name, (media) => media.joinRuns(runs, path, name)),
    inspect: (path) => copying.call(fileName(path), (media) => media.inspect({ path, channel: 1 })),
    still: (path, frame) =>
      copying.call(fileName(path), (media) => media.still({ path, channel: 1 }, frame, 'jpg', false)),
    async runsOf(paths) {
      const { found } = await copying.call(fileName(paths[0]!), (media) => media.expand(paths, true));
      return found
        .filter(({ source }) => source.channel === 1)
        .map(({ source }) => [source.path, ...(source.more ?? [])]);
    },
    async merge(paths, output) {
      const inputs = paths.map((path) => ({ source: { path, channel: 1 } }));
      const { state, over } = jobs.add({
        kind: 'merge',
        inputs,
        ranges: [],
        output,
        replace: false,
        recipe: { order: 'given' },
        language: 'en',
      });
      await over;
      if (state.state !== 'done') throw fromProblem(state.problems[0] ?? { code: 'cancelled', values: {} });
    },
    [Symbol.dispose]: () => [looking, copying].forEach((side) => side[Symbol.dispose]()),
  };
}
