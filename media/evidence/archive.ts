import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Readable, Writable } from 'node:stream';
import { configure, Reader, SplitDataReader, SplitDataWriter, ZipReader, ZipWriter } from '@zip.js/zip.js';
import { MediaFile } from '../file.ts';

configure({ useWebWorkers: false });

const AES_256 = 3;

/** The volumes of `a.zip` are `a.z01`, `a.z02` and so on, and the last is `a.zip` itself. */
export const volumeName = (path: string, nth: number): string =>
  path.replace(/(z)ip$/i, (_, z: string) => z + String(nth + 1).padStart(2, '0'));

export interface Packing {
  password?: string;
  volumeBytes?: number;
  /** Gives a path for each volume. */
  newPath: () => string;
  onBytes: (bytes: number) => void;
}

/** Packs files, by their names in the archive, with no compression: video has been compressed already. Gives the volumes. */
export async function pack(
  files: Map<string, string>,
  { password, volumeBytes, newPath, onBytes }: Packing,
): Promise<string[]> {
  const volumes: string[] = [];
  const sizes = await Promise.all([...files.values()].map(async (path) => (await stat(path)).size));
  const newVolume = () => {
    volumes.push(newPath());
    return Writable.toWeb(createWriteStream(volumes.at(-1)!));
  };
  // oxlint-disable-next-line typescript/require-await -- the library wants one that is asynchronous
  async function* endless(): AsyncGenerator<WritableStream, void> {
    for (;;) yield newVolume();
  }
  const isSplit = volumeBytes !== undefined && sizes.reduce((sum, size) => sum + size + 1024, 0) > volumeBytes;
  const target = isSplit ? new SplitDataWriter(endless(), volumeBytes) : newVolume();
  const writer = new ZipWriter(target, { level: 0, ...(password && { password, encryptionStrength: AES_256 }) });
  let before = 0;
  for (const [i, [name, path]] of [...files].entries()) {
    const source = {
      readable: Readable.toWeb(createReadStream(path, { highWaterMark: 1 << 20 })) as ReadableStream,
      size: sizes[i]!,
    };
    await writer.add(name, source, { onprogress: (bytes) => void onBytes(before + bytes) });
    before += sizes[i]!;
  }
  await writer.close();
  return volumes;
}

class VolumeReader extends Reader<MediaFile> {
  readonly #file: MediaFile;

  constructor(file: MediaFile) {
    super(file);
    this.#file = file;
    this.size = file.bytes;
  }

  override async readUint8Array(at: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    return new Uint8Array(await this.#file.read(at, length));
  }
}

/** The record at an archive's end gives the number of its last volume. */
async function volumesBefore(last: MediaFile): Promise<number> {
  const tail = await last.read(Math.max(0, last.bytes - 65_557), 65_557);
  const at = tail.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  return at >= 0 && at + 6 <= tail.length ? tail.readUInt16LE(at + 4) % 0xffff : 0;
}

/** Its files stay open until `held` is disposed of. */
export async function openArchive(path: string, held: AsyncDisposableStack): Promise<ZipReader<unknown>> {
  const last = held.use(await MediaFile.open(path));
  const readers: VolumeReader[] = [];
  const count = await volumesBefore(last);
  for (let nth = 0; nth < count; nth++)
    readers.push(new VolumeReader(held.use(await MediaFile.open(volumeName(path, nth)))));
  return new ZipReader(
    readers.length > 0 ? new SplitDataReader([...readers, new VolumeReader(last)]) : new VolumeReader(last),
  );
}
