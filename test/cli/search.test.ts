import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { gatherOverlays } from '../../media/overlays/gather.ts';
import { passersBy, quarters } from '../support/cameras.ts';
import { hasSamples, newFolder, SAMPLES, save } from '../support/files.ts';
import { openWhole } from '../support/media.ts';
import { codedFrames, hikvision, NOON } from '../support/recorders.ts';
import { yagura } from '../support/yagura.ts';

describe('yagura motion', () => {
  const search = async (home, ...args) => {
    const { events } = JSON.parse((await yagura(['motion', ...args, '--json'], { YAGURA_HOME: home })).stdout);
    return events.map(({ from, to }) => [from, to].map((time) => Date.parse(time) - NOON));
  };
  // A starved encoder goes on mending the smear that a thing left, so an event may end late.
  const near = (...events) =>
    events.map((times) => times.map((ms, end) => expect.toSatisfy((found) => Math.abs(found - ms) <= 200 << end)));

  test.each([
    [25, 23],
    [8, 40],
  ])(
    'finds half a second between keyframes and nothing else, through noise of %d, quality %d and flicker',
    async (noise, crf) => {
      const [home, path] = [newFolder(), passersBy(noise, crf)];
      expect(await search(home, path)).toEqual(near([2200, 2700], [6000, 7000]));
      const regions = await Promise.all(
        ['0.5,0,0.5,1', '0,0,1,0.3'].map((region) => search(home, path, '--region', region)),
      );
      expect(regions).toEqual([near([6000, 7000]), []]);
    },
  );

  test('does not take a gap for motion, and refuses a region outside the picture', async () => {
    const still = (ms) => codedFrames([ms], { gop: 1 })[0];
    const frames = [0, 60_000].flatMap((first) => steadyStamps(25, 25, first).map((ms) => ({ ...still(first), ms })));
    const path = save('a.mp4', hikvision(frames));
    expect(await search(newFolder(), path)).toEqual([]);
    expect((await yagura(['motion', path, '--region', '0.5,0,0.6,1'])).code).toBe(2);
  });
});

describe('overlays', () => {
  const box = (utc) =>
    `<MetadataStream><VideoAnalytics><Frame UtcTime="${utc}"><Object ObjectId="4"><Appearance><Shape><BoundingBox left="-1" top="1" right="0" bottom="0"/></Shape></Appearance></Object></Frame></VideoAnalytics></MetadataStream>`;
  const marksOf = async (path) => {
    await using recording = await openWhole(path);
    return await gatherOverlays(recording, 1, []);
  };

  test('are found beside a video by their names, and each is placed on its clock', async () => {
    const path = save('gate_20260301_120000.mp4', readFileSync(quarters()));
    const beside = (ending, text) => save(`gate_20260301_120000${ending}`, text, dirname(path));
    beside('.xml', box('2026-03-01T12:00:01Z'));
    beside('.pos.CSV', 'time,item\n12:00:02,Tea');
    beside('.en.vtt', 'WEBVTT\n\n00:03.000 --> 00:04.000\nHello');
    beside(
      '.jsonl',
      '{"frame":100,"type":"fire","point":[0.5,0.5]}\n{"frame":110,"type":"fire","point":[0.6,0.5]}\n{"type":"fire"}',
    );
    beside('_2.csv', 'time,item\n12:00:02,Other');
    const { code, stdout, stderr } = await yagura(['overlays', path, '--json']);
    expect(
      JSON.parse(stdout).marks.map(({ time, duration, type }) => `${time.slice(17, 23)} ${duration} ${type}`),
    ).toEqual(['01.000 1.2 object', '02.000 4 pos', '03.000 1 subtitle', '04.000 0.4 fire', '04.400 1.2 fire']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Line 3 of gate_20260301_120000.jsonl')]);
  });

  test('of another day are named as outside the footage', async () => {
    const path = save('a_20260301_120000.mp4', readFileSync(quarters()));
    save('a_20260301_120000.xml', box('2026-03-02T12:00:01Z'), dirname(path));
    expect(await marksOf(path)).toMatchObject({ marks: [], problems: [{ code: 'overlay-outside' }] });
  });

  test("in a container's own track go by the track's times", async () => {
    const track = save('a.srt', `1\n00:00:02,000 --> 00:00:03,000\n${box('1999-01-01T00:00:00Z')}\n`);
    const path = join(newFolder(), 'a.mkv');
    execFileSync('ffmpeg', ['-v', 'error', '-i', quarters(), '-i', track, '-c', 'copy', path]);
    expect((await marksOf(path)).marks).toMatchObject([{ from: 2000, id: '4', box: [0, 0, 0.5, 0.5] }]);
  });

  test.skipIf(!hasSamples)(
    'in a real Dahua file are its boxes, and a trail follows a person whose number changes',
    async () => {
      const [first, second] = await Promise.all(
        ['192432', '193345'].map((time) =>
          marksOf(join(SAMPLES, `dahua-dav/camera_02-URQUIZA_main_20230703${time}.dav`)),
        ),
      );
      const people = second.marks.filter((mark) => mark.class === 'person');
      expect([second.marks.length, people.map(({ id }) => id), new Set(people.map(({ track }) => track)).size]).toEqual(
        [12, ['5', '4', '2', '2'], 1],
      );
      expect(first.marks.find(({ type }) => type === 'cells')).toMatchObject({ columns: 22, rows: 18 });
    },
  );
});
