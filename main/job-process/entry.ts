// Each job has a process of its own, which can yield the processors to play and be ended at any moment.
import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { JobResult } from '../../common/api/jobs.ts';
import type { Making } from '../../common/api/making.ts';
import { isAddress } from '../../common/recording.ts';
import type { Progress } from '../../media/make/tools.ts';
import { MotionCache } from '../../media/motion/cache.ts';
import { findEvents } from '../../media/motion/map.ts';
import { newRemapper, opening, options, scaler, serveParent } from '../media-process/child.ts';
import { MotionSearches } from '../media-process/motion-searches.ts';
import { built } from '../paths.ts';
import type { JobProcessApi } from './api.ts';
import { Job, type Surroundings } from './job.ts';

const REPORT_EVERY_MS = 200;
const MOST_THREADS = 16;
const { home } = options;
const stopped = Promise.withResolvers<undefined>();

let reportedAt = 0;
const progress: Progress = (done) => {
  if (performance.now() - reportedAt < REPORT_EVERY_MS) return;
  reportedAt = performance.now();
  void parent.jobProgress.asEvent({ done });
};

const surroundings = ({ language }: Making, work: string): Surroundings => ({
  home,
  work,
  opening,
  newRemapper,
  // Each of FFmpeg's threads waits for others part of the time.
  threads: Math.min(availableParallelism() + 1, MOST_THREADS),
  async newPainter() {
    const [{ Painter }, { className }, { createTranslator }] = await Promise.all([
      import('../../media/make/painter.ts'),
      import('../../locales/class-names.ts'),
      import('../../locales/translator.ts'),
    ]);
    const words = createTranslator(language);
    return new Painter(built('fonts'), (name) => className(name, words));
  },
  async motionEvents(source, query, onDone) {
    const searches = new MotionSearches({
      opening,
      scaler,
      cache: new MotionCache(join(home, 'cache')),
      onProgress: (_, done) => onDone(done),
    });
    return findEvents(await searches.mapOf(source), query);
  },
  changed: (result) => void parent.jobProgress.asEvent({ result }),
});

async function makeOfFiles(making: Making, work: string): Promise<JobResult> {
  const job = new Job(making, surroundings(making, work));
  await job.run(progress);
  return job.result;
}

async function makeOfStream(making: Making, work: string): Promise<JobResult> {
  const [{ Hubs }, { recordStream }] = await Promise.all([import('../../streaming/hubs.ts'), import('./live.ts')]);
  const hubs = new Hubs({
    downloads: work,
    onPin: ({ shown }, fingerprint) => void parent.pinned.asEvent(shown, fingerprint),
  });
  const [input] = making.inputs;
  using hub = hubs.lease(await parent.access(input!.source.path));
  const { path } = await hub.value.ready();
  if (path) return await makeOfFiles({ ...making, inputs: [{ ...input, source: { ...input!.source, path } }] }, work);
  void parent.jobProgress.asEvent({ live: true });
  return (await recordStream(hub.value, making, surroundings(making, work), stopped.promise, progress)).result;
}

const api: Omit<JobProcessApi, 'useKeys'> = {
  async run(request, work) {
    if (request.kind === 'verify') {
      const [{ checkExport }, { storedKey }] = await Promise.all([
        import('../../media/evidence/check.ts'),
        import('../../media/evidence/manifest.ts'),
      ]);
      const integrity = await checkExport(
        request.path,
        request.password,
        await storedKey(home).catch(() => null),
        progress,
      );
      return { outputs: [], notes: [], problems: [], integrity };
    }
    process.prependListener('disconnect', () => rmSync(work, { recursive: true, force: true }));
    return (isAddress(request.inputs[0]!.source.path) ? makeOfStream : makeOfFiles)(request, work);
  },
  abilities: async () => (await import('../../media/abilities.ts')).abilities(),
  stop: () => Promise.resolve(stopped.resolve(undefined)),
};

const parent = serveParent(api);
