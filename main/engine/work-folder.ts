import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DAY } from '../../common/time/units.ts';
import { writeError } from '../../media/file.ts';
import { isFolder } from '../../media/folder.ts';

const WORK_NAME = /^\.yagura-[\da-f-]{36}\.part$/;

const remove = (path: string) => rm(path, { recursive: true, force: true, maxRetries: 5 }).catch(() => undefined);

/** Only a power cut or the like leaves one behind. One that was written to within a day may be another computer's. */
async function removeStale(folder: string): Promise<void> {
  for (const name of (await readdir(folder)).filter((each) => WORK_NAME.test(each))) {
    const paths = ['', ...(await readdir(join(folder, name)))].map((own) => join(folder, name, own));
    const dates = await Promise.all(paths.map(async (path) => (await stat(path)).mtimeMs));
    if (dates.every((at) => at < Date.now() - DAY)) await remove(join(folder, name));
  }
}

/** A hidden folder for a job's unfinished files. It is on the output's disk, so that they get their names in one step. */
export async function workFolder(output: string): Promise<{ path: string } & AsyncDisposable> {
  const parent = (await isFolder(output)) ? output : dirname(output);
  const path = join(parent, `.yagura-${randomUUID()}.part`);
  const firstMade = await mkdir(path, { recursive: true }).catch((error: unknown) => {
    throw writeError(output, error);
  });
  await removeStale(parent).catch(() => undefined);
  return {
    path,
    async [Symbol.asyncDispose]() {
      await remove(path);
      // Folders that were made for it go too, if nothing came of the job.
      for (let made = parent; firstMade && made.length >= firstMade.length; made = dirname(made))
        await rmdir(made).catch(() => undefined);
    },
  };
}
