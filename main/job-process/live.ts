import { join } from 'node:path';
import type { Making } from '../../common/api/making.ts';
import { fromProblem } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import { shift } from '../../common/time/spans.ts';
import { writeError } from '../../media/file.ts';
import { type Take, takeOf } from '../../media/make/take.ts';
import type { Progress } from '../../media/make/tools.ts';
import type { Hub } from '../../streaming/hub.ts';
import type { LivePacket } from '../../streaming/packet.ts';
import { Replay } from '../../streaming/replay.ts';
import { Spool } from '../../streaming/spool.ts';
import { Job, type Surroundings } from './job.ts';

/** The times of a part's frames and its sound wait in memory, so a part always ends by these. */
const LONGEST_PART = { seconds: 3600, soundBytes: 128 << 20 };
/** A part that is copied comes to about its packets' size. */
const SIZE_MARGIN = 0.9;
/** A keyframe that is this little early still ends a part, since cameras' beats are not exact. */
const EARLY_MS = 50;

/** The times of masks and muted stretches count from the recording's first part. */
function timedFrom({ start, masks, mutes }: Take, take: Take): Take {
  const byMs = start.at - take.start.at;
  return {
    ...take,
    masks: masks.map((mask) => ({ ...mask, keys: mask.keys.map((key) => ({ ...key, at: key.at + byMs })) })),
    mutes: mutes.map((mute) => shift(mute, byMs)),
  };
}

/** Records a stream in parts, each of which is made into a file while the next comes. It ends when `stopped` does. */
export async function recordStream(
  hub: Hub,
  making: Making,
  around: Surroundings,
  stopped: Promise<unknown>,
  progress: Progress,
): Promise<Job> {
  const { seconds = Infinity, splitSeconds, splitMb = Infinity } = making.recipe;
  const job = new Job({ ...making, recipe: { ...making.recipe, splitSeconds: undefined } }, around);
  await job.checkName();
  const [queue, ended] = [new Queue(), Promise.withResolvers<undefined>()];
  let [spool, parts, groupAt] = [undefined as Spool | undefined, 0, 0];
  let [firstMs, latestMs, failure] = [NaN, -Infinity, undefined as unknown];
  let opening: Take | undefined;
  const fail = (error: unknown) => {
    failure ??= error;
    ended.resolve(undefined);
  };
  const close = (isLast: boolean) => {
    const [whole, inParts] = [spool, !isLast || parts > 1 || splitSeconds !== undefined];
    spool = undefined;
    const make = async () => {
      using held = whole!;
      const take = takeOf(new Replay(hub, held), making.inputs[0]!);
      await job.makeOf([timedFrom((opening ??= take), take)], () => undefined, inParts);
    };
    return whole && queue.add(make).catch(fail);
  };
  const isFull = ({ packets, bytes, soundBytes }: Spool, { pts }: LivePacket) =>
    pts - packets[0]!.pts + EARLY_MS >= Math.min(splitSeconds ?? Infinity, LONGEST_PART.seconds) * 1000 ||
    bytes + (bytes - groupAt) > splitMb * 1e6 * SIZE_MARGIN ||
    soundBytes > LONGEST_PART.soundBytes;

  let isOver = false;
  const unsubscribe = hub.broadcast.subscribe((packet) => {
    const isPicture = packet.track === 'video';
    if (Number.isNaN(firstMs)) firstMs = packet.pts;
    // Only before a picture that is shown after all so far is nothing missing.
    isOver ||= isPicture && packet.pts > latestMs && packet.pts - firstMs >= seconds * 1000 - 0.5;
    if (isOver) return ended.resolve(undefined);
    if (isPicture) latestMs = Math.max(latestMs, packet.pts);
    try {
      if (packet.key && spool && isFull(spool, packet)) void close(false);
      spool ??= new Spool(join(around.work, `stream-${parts++}.part`));
      if (packet.key) groupAt = spool.bytes;
      spool.add(packet);
    } catch (error) {
      fail(writeError(making.output, error));
    }
    progress((latestMs - firstMs) / (seconds * 1000));
  });
  const follow = ({ state, problem } = hub.status) => {
    if (state === 'failed' && problem) fail(fromProblem(problem));
    if (state === 'ended') ended.resolve(undefined);
  };
  hub.on('status', follow);
  follow();
  // A camera that is lost sends nothing that would show the time to be up.
  if (seconds < Infinity) setTimeout(ended.resolve, Math.min(2 ** 31 - 1, (seconds + 10) * 1000), undefined);
  await Promise.race([ended.promise, stopped]);
  unsubscribe();
  await close(true);
  await queue.add(() => Promise.resolve());
  if (failure) throw failure as Error;
  return job;
}
