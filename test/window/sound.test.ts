import { expect, test } from 'vitest';
import { namedClip } from '../support/cameras.ts';
import { sharedWindowWith } from '../support/shared-window.ts';
import { listen, tapSpeaker } from '../support/speaker.ts';

const withTone = (camera, tone) =>
  namedClip(camera, {
    seconds: 30,
    extension: 'mkv',
    sound: `aevalsrc='0.25*sin(2*PI*${tone})':s=16000`,
    extra: ['-c:a', 'pcm_s16le'],
  }).path;
const app = sharedWindowWith({ before: (page) => page.addInitScript(tapSpeaker) });

test('sound comes from the selected tile, at the volume chosen, and stops for mute, pause and reverse', async () => {
  await app.launch([withTone(1, '500*t'), withTone(2, '1500*t')], { sync: true, paused: false });
  const hears = (level, hertz) =>
    expect
      .poll(() => app.page.evaluate(listen))
      .toMatchObject({ level: expect.closeTo(level, 1), ...(hertz && { hertz: expect.closeTo(hertz, -2) }) });
  await app.ctl('loop', '0', '29');
  await hears(0.25, 500);
  await app.tile(2).click();
  await hears(0.25, 1500);
  await app.page.getByRole('slider', { name: 'Volume' }).press('End');
  await hears(0.5, 1500);
  for (const [silence, restore] of [
    [
      ['mute', 'on'],
      ['mute', 'off'],
    ],
    [['pause'], ['play']],
    [
      ['rate', -1],
      ['rate', 1],
    ],
  ]) {
    await app.ctl('seek', '15');
    await app.ctl(...silence);
    await hears(0);
    await app.ctl(...restore);
    await hears(0.5, 1500);
  }
});

test('sound is in step with its picture after a seek', async () => {
  // The pitch rises by 100 Hz a second, so it tells which moment is being heard.
  await app.launch([withTone(1, '(400*t+50*t*t)')]);
  for (const second of [12, 3]) {
    await app.ctl('seek', second);
    await app.ctl('play');
    await expect.poll(async () => (await app.page.evaluate(listen)).level).toBeGreaterThan(0.2);
    const leads = [];
    while (leads.length < 31) {
      const earlier = Number((await app.stamps())[1].slice(2));
      const { hertz } = await app.page.evaluate(listen);
      leads.push((hertz - 400) * 10 - (earlier + Number((await app.stamps())[1].slice(2))) / 2);
    }
    expect(Math.abs(leads.sort((a, b) => a - b)[15])).toBeLessThan(120);
    await app.ctl('pause');
  }
});
