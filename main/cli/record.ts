import { setTimeout } from 'node:timers/promises';
import type { RtspTransport } from '../../common/address.ts';
import { DESKTOP, USUAL_STORAGE } from '../../common/api/recorder.ts';
import { fromProblem, type Problem, YaguraError } from '../../common/errors.ts';
import { cameraNameOf, fileName, isAddress } from '../../common/recording.ts';
import { formatInstant } from '../../common/time/format.ts';
import { localOffsetAt } from '../../common/time/units.ts';
import type { Translator } from '../../locales/translator.ts';
import type { SegmentNews } from '../../streaming/record/segmenter.ts';
import { interrupted } from './interrupted.ts';
import { ownStreams } from './streams.ts';
import { oneLine } from './words.ts';

export interface RecordOptions {
  output: string;
  seconds?: number;
  segment?: number;
  name?: string;
  transport?: RtspTransport;
  json?: boolean;
}

/** A camera that is lost sends nothing that would show the time to be up. */
const GRACE_MS = 3000;

/** Records until the time is up or it is stopped. A camera that is lost is waited for, and one that never answers is an error. */
export async function record(source: string, options: RecordOptions, words: Translator): Promise<string | undefined> {
  const { output, seconds, segment = USUAL_STORAGE.segmentSeconds, transport, json } = options;
  if (source !== DESKTOP && !isAddress(source)) throw new YaguraError('needs-stream', { file: fileName(source) });
  const [over, began] = [Promise.withResolvers<Problem | null>(), Promise.withResolvers<undefined>()];
  const files = new Map<string, SegmentNews>();
  const say = (text: string) => console.error(`yagura: ${oneLine(text)}`);
  const instant = (at: number) => formatInstant(at, localOffsetAt(at));
  let leg: 'first' | 'live' | 'lost' = 'first';
  const streams = ownStreams({
    segmentFolder: () => Promise.resolve(output),
    segmentNews(_, news) {
      if (news.bytes > 0) files.set(news.path, news);
      if (news.closed && news.bytes > 0 && !json)
        console.log(oneLine(`${news.path}: ${instant(news.start)} – ${instant(news.end)}`));
      return Promise.resolve(false);
    },
    recorderFailed: (_, problem) => over.resolve(problem),
    keptChanged(_, { state, problem }) {
      if (state === 'fetching' || state === 'file') over.resolve({ code: 'needs-stream', values: { file: name } });
      else if (state === 'live') {
        if (leg === 'lost') say(words.t('cli.share-back'));
        leg = 'live';
        began.resolve(undefined);
      } else if (state === 'lost' && leg !== 'first') {
        leg = 'lost';
        say(words.problem(problem!));
      } else if (state !== 'connecting') over.resolve(problem);
    },
    died: () => over.resolve({ code: 'decoder-crashed', values: { file: name } }),
  });
  using _held = streams;
  const access = source === DESKTOP ? undefined : streams.addresses.access({ address: source, transport });
  const name: string = options.name ?? (access ? cameraNameOf({ path: access.shown, channel: 1 }, 1) : DESKTOP);
  const order = { beforeMs: 0, segmentMs: segment * 1000, lengthMs: seconds && seconds * 1000 };
  await streams.host.call(name, (live) => live.keep([{ source: name, name, access, order }]));
  void interrupted().then(() => over.resolve(null));
  void began.promise.then(async () => {
    if (process.stderr.isTTY) console.error(words.t('cli.recording'));
    if (seconds) over.resolve(await setTimeout(seconds * 1000 + GRACE_MS, null));
  });
  const problem = await over.promise;
  await streams.host.call(name, (live) => live.keep([]));
  if (problem) throw fromProblem(problem);
  const recordings = [...files.values()].map(({ path, start, end }) => ({
    path,
    start: instant(start),
    end: instant(end),
  }));
  return json ? JSON.stringify({ recordings }) : undefined;
}
