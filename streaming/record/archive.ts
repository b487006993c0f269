import { addressName } from '../../common/address.ts';
import { fromProblem, hasCode, YaguraError } from '../../common/errors.ts';
import { formatSeconds } from '../../common/time/format.ts';
import type { Span } from '../../common/time/spans.ts';
import { HOUR, localOffsetAt, MINUTE, toReading } from '../../common/time/units.ts';
import type { OnPin } from '../connect.ts';
import type { Access, Sink } from '../input.ts';
import { Intake, type Timing } from '../intake.ts';
import type { LivePacket } from '../packet.ts';
import { type Rewind, rtspInput } from '../rtsp/client.ts';
import { Segmenter, type SegmentNews } from './segmenter.ts';

export interface ArchivePlan extends Span {
  access: Access;
  rewind: Rewind;
  name: string;
  folder: string;
  /** How long its files are. By default an hour. */
  fileMs?: number;
  /** False leaves it out. */
  sound?: boolean;
  /** Its first files are short, so that play can begin. */
  hurried: boolean;
}

export type ArchiveNews = SegmentNews & { assumed: boolean };

/** Recorders often just fall silent at the end. */
const SILENCE_MS = { first: 15_000, later: 6000 };
const FILE_MS = { first: 4000, hurried: 5 * MINUTE, longest: HOUR };
/** No group of pictures is this long, so a recorder that begins so much too early has not heeded the start. */
const MOST_EARLY_MS = 5 * MINUTE;
const MOST_SHORT_MS = 2000;

/** Copies a range of a recorder's archive into files. What it has of it is kept, however it ends. */
export async function fetchArchive(
  plan: ArchivePlan,
  onPin: OnPin,
  tell: (news: ArchiveNews) => Promise<boolean> | undefined,
  cancelled: AbortSignal,
  folderFor = () => Promise.resolve(plan.folder),
): Promise<void> {
  const { access, rewind, name, from, to, hurried, fileMs = FILE_MS.longest, sound = true } = plan;
  const address = addressName(access.shown);
  const over = new AbortController();
  const state = {
    shiftMs: NaN,
    assumed: true,
    latestMs: -Infinity,
    serial: 0,
    files: 0,
    failure: undefined as Error | undefined,
  };
  const fail = (error: unknown) => ((state.failure ??= error as Error), over.abort());
  const segmenter = new Segmenter({
    name: () => name,
    dated: () => !state.assumed,
    lengthMs: () => (hurried ? Math.min(FILE_MS.hurried, (FILE_MS.first / 2) * 2 ** state.files) : fileMs),
    folderFor: () => (state.files++, folderFor()),
    news: (news) => Promise.resolve(tell({ ...news, assumed: state.assumed }) ?? false),
    failed: (problem) => fail(fromProblem(problem)),
  });

  // A packet's time is the instant at which it was recorded.
  const timing: Timing = {
    leg: 0,
    wallMs: 0,
    expectReordering: () => undefined,
    video(ms) {
      if (Number.isNaN(state.shiftMs)) state.shiftMs = from - ms;
      return { pts: ms + state.shiftMs, dts: ms + state.shiftMs };
    },
    audio: (ms) => (Number.isNaN(state.shiftMs) ? null : ms + state.shiftMs),
  };
  let early: LivePacket[] = [];
  const publish = (bare: Omit<LivePacket, 'serial'>) => {
    const packet = { ...bare, serial: ++state.serial };
    if (over.signal.aborted) return;
    if (packet.track === 'video' && packet.pts > state.latestMs) {
      if (packet.pts >= to) return over.abort();
      if (packet.pts < from - MOST_EARLY_MS) return fail(new YaguraError('archive-start', { address }));
      state.latestMs = packet.pts;
    }
    if (packet.key && packet.pts <= from) early = [];
    early.push(packet);
    if (state.latestMs >= from) for (const each of early.splice(0)) segmenter.push(each);
  };
  const intake = new Intake(address, timing, { publish, fail });

  const silent = () => void (state.serial > 0 ? over.abort() : fail(new YaguraError('archive-empty', { address })));
  let silence = setTimeout(silent, SILENCE_MS.first);
  const ignore = () => undefined;
  const sink: Sink = {
    offer: (offer) => intake.offer(sound ? offer : { ...offer, audio: null }),
    video(...args) {
      clearTimeout(silence);
      silence = setTimeout(silent, SILENCE_MS.later);
      intake.video(...args);
    },
    audio: (data, atMs) => void (sound && intake.audio(data, atMs)),
    recorded: (atMs, at) => void Object.assign(state, { shiftMs: at - atMs, assumed: false }),
    loss: () => intake.loss(),
    metadata: ignore,
    clock: ignore,
    fetching: ignore,
  };
  const signal = AbortSignal.any([over.signal, cancelled]);
  try {
    await rtspInput({ ...access, transport: 'tcp' }, onPin, rewind).connect(sink, signal);
  } catch (error) {
    if (!signal.aborted && !hasCode(error, 'stream-ended')) fail(error);
  }
  clearTimeout(silence);
  await intake.drained();
  await segmenter.finish();
  if (state.failure) throw state.failure;
  if (state.files === 0 && !cancelled.aborted) throw new YaguraError('archive-empty', { address });
  if (state.latestMs >= to - MOST_SHORT_MS || cancelled.aborted) return;
  throw new YaguraError('archive-short', {
    address,
    time: formatSeconds(toReading(state.latestMs, localOffsetAt(state.latestMs))),
  });
}
