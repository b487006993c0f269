import { describe, expect, test } from 'vitest';
import { Pace } from '../../renderer/player/stage/pace.ts';
import { Transport } from '../../renderer/player/transport.ts';

/** A transport over footage of those stretches, on a clock that the test moves. */
function rig(stretches, { skipsGaps = true } = {}) {
  const tile = {
    stretches,
    span: { from: stretches[0].from, to: stretches.at(-1).to },
    footage: { info: { indexed: 1 } },
  };
  const state = { now: 0, timers: new Set(), cue: () => Promise.resolve() };
  const transport = new Transport({
    tiles: () => [tile],
    cue: () => state.cue(),
    skipsGaps: () => skipsGaps,
    now: () => state.now,
    after(ms, callback) {
      const timer = { due: state.now + ms, callback };
      state.timers.add(timer);
      return () => state.timers.delete(timer);
    },
  });
  async function pass(ms) {
    for (const end = state.now + ms; state.now < end;) {
      state.now++;
      for (const timer of [...state.timers]) if (timer.due <= state.now && state.timers.delete(timer)) timer.callback();
      for (let turn = 0; turn < 6; turn++) await Promise.resolve();
    }
  }
  return { transport, pass, state, tile };
}

const gapped = [
  { from: 1000, to: 2000 },
  { from: 60_000, to: 61_000 },
];

describe('the clock', () => {
  test.each([1 / 16, 1, 16, -1 / 16, -1, -16])('runs at %d times real time', async (rate) => {
    const { transport, pass } = rig([{ from: 0, to: 100_000 }]);
    await transport.seek(50_000);
    await transport.setRate(rate);
    await transport.play();
    await pass(800);
    expect(transport.positionMs).toBe(50_000 + 800 * rate);
  });

  test('skips a gap both ways, and pauses at each end', async () => {
    const { transport, pass } = rig(gapped);
    await transport.play();
    await pass(1200);
    expect(transport.positionMs).toBe(60_201);
    await pass(2000);
    expect([transport.playing, transport.positionMs]).toEqual([false, 60_999]);
    await transport.setRate(-1);
    await transport.play();
    await pass(1200);
    expect(transport.positionMs).toBe(1798);
    await pass(2000);
    expect([transport.playing, transport.positionMs]).toEqual([false, 1000]);
  });

  test('sits through a gap when told not to skip', async () => {
    const { transport, pass } = rig(gapped, { skipsGaps: false });
    await transport.play();
    await pass(1500);
    expect(transport.positionMs).toBe(2500);
  });

  test('leaves a gap that opens under it', async () => {
    const { transport, pass, tile } = rig([{ from: 1000, to: 61_000 }]);
    await transport.seek(5000);
    await transport.play();
    tile.stretches = gapped;
    await transport.refresh();
    await pass(101);
    expect(transport.positionMs).toBe(60_100);
  });

  test('starts over when played at the end', async () => {
    const { transport } = rig(gapped);
    await transport.seek(Infinity);
    await transport.play();
    expect(transport.positionMs).toBe(1000);
  });

  test('repeats a range without ever reaching its end', async () => {
    const { transport, pass } = rig(gapped);
    await transport.setLoop({ from: 1200, to: 1300 });
    await transport.play();
    const seen = [];
    for (let ms = 0; ms < 350; ms++) seen.push(await pass(1).then(() => transport.positionMs));
    expect([Math.min(...seen), Math.max(...seen), transport.playing]).toEqual([1200, 1299, true]);
  });

  test('goes back into its range when sent outside it during play', async () => {
    const { transport } = rig(gapped);
    await transport.setLoop({ from: 1200, to: 1300 });
    await transport.play();
    await transport.seek(1000);
    expect(transport.positionMs).toBe(1200);
  });

  test('waits for its tiles before it runs, but not for ever', async () => {
    const { transport, pass, state } = rig([{ from: 0, to: 100_000 }]);
    state.cue = () => new Promise(() => {});
    void transport.play();
    await pass(3000);
    expect(transport.positionMs).toBe(0);
    await pass(1500);
    expect(transport.positionMs).toBe(500);
  });

  test('stays paused when a pause overtakes a play', async () => {
    const { transport, pass } = rig(gapped);
    await Promise.all([transport.play(), transport.pause()]);
    await pass(100);
    expect([transport.playing, transport.positionMs]).toEqual([false, 1000]);
  });

  test('waits at the end of a growing index and goes on when there is more', async () => {
    const { transport, pass, tile } = rig([{ from: 0, to: 100 }]);
    tile.footage.info.indexed = 0.1;
    await transport.play();
    await pass(500);
    tile.stretches = [(tile.span = { from: 0, to: 5000 })];
    await transport.refresh();
    await pass(200);
    expect(transport.positionMs).toBe(299);
  });
});

describe('tiles on one clock', () => {
  const follower = (starvesAt, key = null) => ({ starvesAt, lastKeyBefore: () => key });

  test('wait for one that is briefly late, then catch up a step at a time', () => {
    const pace = new Pace(0);
    pace.plan(0, 40);
    pace.advance(200, [follower(Infinity), follower(40)]);
    expect(pace.shownAt).toBeLessThan(40);
    pace.advance(216, [follower(Infinity), follower(400)]);
    expect(pace.shownAt).toBeGreaterThan(40);
    expect(pace.shownAt).toBeLessThan(80);
  });

  test('go on without one that has stopped', () => {
    const pace = new Pace(0);
    for (let at = 0; at <= 5000; at += 16) pace.advance(at, [follower(Infinity), follower(40)]);
    expect(pace.shownAt).toBe(4992);
  });

  test('skip to a keyframe together, and show it when all have it', () => {
    const pace = new Pace(1500);
    pace.advance(2010, [follower(1540, 2000), follower(1700, 2000)]);
    expect([Math.floor(pace.shownAt), pace.gathering]).toEqual([2000, true]);
    pace.advance(2050, [follower(2000), follower(2040)]);
    expect(pace.gathering).toBe(true);
    pace.advance(2090, [follower(2040), follower(2040)]);
    expect(pace.gathering).toBe(false);
  });
});
