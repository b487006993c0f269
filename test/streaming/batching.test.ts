import { describe, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { parseAddress } from '../../common/address.ts';
import { Keeper } from '../../main/live-process/keeper.ts';
import { Hubs } from '../../streaming/hubs.ts';
import { Timeline } from '../../streaming/timeline.ts';
import { newFolder } from '../support/files.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import { recordingsIn, stampsOf } from '../support/site.ts';
import { until } from '../support/streams.ts';

const frames = cameraFrames();
const newHubs = () => new Hubs({ downloads: newFolder(), onPin: () => undefined });

/** Each picture that a hub gives, with how far the camera had gone on by then. */
function follow({ value: hub }, camera) {
  const got = [];
  hub.broadcast.subscribe(({ pts, wallMs }) => got.push({ at: pts + wallMs, behindMs: camera.sent - got.length * 40 }));
  return got;
}

const untilUnread = (got, camera) => until(() => got.length > 75 && camera.sent - got.length * 40 >= 80);

describe.concurrent('a camera that is only recorded', () => {
  test('is read in batches with true times, and as it comes while it is watched', async ({ expect }) => {
    let began;
    using camera = await scriptedCamera({ frames, framesFor: () => ((began = Date.now()), frames) });
    const [hubs, access] = [newHubs(), parseAddress(camera.url)];
    using recorded = hubs.patientLease(access);
    const got = follow(recorded, camera);
    const next = async (count) => {
      const from = got.length;
      await until(() => got.length >= from + count);
      return got.slice(from);
    };
    const late = (pictures) => pictures.filter(({ behindMs }) => behindMs >= 160).length;

    // By then all that the timeline goes by is from among the batches.
    await next(300);
    expect(late(got.slice(200))).toBeGreaterThan(10);
    expect(got.filter(({ at }, i) => i > 100 && Math.abs(at - began - i * 40) > 25)).toEqual([]);
    {
      using watched = hubs.lease(access);
      await watched.value.batching.catchUp();
      expect(late(await next(50))).toBe(0);
    }
    expect(late(await next(100))).toBeGreaterThan(0);
    expect(camera.connections).toBe(1);
  });

  test.for(['is stopped', 'is cut off'])('keeps what was unread when it %s', async (how, { expect }) => {
    using camera = await scriptedCamera({ frames });
    const [hubs, access, folder] = [newHubs(), parseAddress(camera.url), newFolder()];
    const unheard = { asEvent: () => undefined };
    const keeper = new Keeper(hubs, () => ({
      segmentFolder: () => Promise.resolve(folder),
      segmentNews: () => Promise.resolve(false),
      recorderFailed: unheard,
      keptChanged: unheard,
    }));
    using lease = hubs.patientLease(access);
    const got = follow(lease, camera);
    await keeper.keep([{ source: 'gate', name: 'Gate', access, order: { beforeMs: 0, segmentMs: 60_000 } }]);
    await untilUnread(got, camera);
    camera.paused = true;
    if (how === 'is cut off') {
      camera.switchOff();
      await until(() => lease.value.status.state === 'lost');
    }
    await keeper.keep([]);
    expect(await stampsOf(recordingsIn(folder))).toEqual([steadyStamps(camera.sent / 40 + 1)]);
  });
});

test("a step of the camera's clock within a batch leaves no gap", ({ expect }) => {
  let now = 0;
  const timeline = new Timeline(() => now);
  for (; now <= 4000; now += 40) timeline.video(now, undefined, false);
  [now, timeline.batched] = [4400, true];
  expect([timeline.video(3e6, undefined, false).pts, timeline.steadyMs]).toEqual([6040, 0]);
});
