import { readFileSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { namedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { codedFrames, hikvision, NOON } from '../support/recorders.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { chooseFromMenu, drivenWindow } from '../support/window.ts';

const first = namedClip(1).path;
const second = namedClip(2, { second: 2 }).path;
const anHourLater = namedClip(3, { second: 3600 }).path;

const app = sharedWindow();

test('tiles run by themselves until the offer to sync is taken', async () => {
  await app.launch([first, second]);
  await app.ctl('seek', '5');
  expect(await app.stamps()).toEqual({ 1: '1@5000', 2: '2@2000' });
  await app.page.getByRole('status').getByRole('button', { name: 'Sync on wall time' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@5000', 2: '2@5000' });
  await app.page.keyboard.press('s');
  await app.tile(2).click();
  await app.page.keyboard.press('ArrowRight');
  await expect.poll(app.stamps).toEqual({ 1: '1@5000', 2: '2@5040' });
});

test('a tile with no footage shows none, and says when its next starts or that it has ended', async () => {
  await app.launch([first, second], { sync: true });
  expect([await app.stamps(), await app.tile(2).innerText()]).toEqual([
    { 1: '1@0' },
    expect.stringMatching(/No footage\s+Next at 12:00:02.000/),
  ]);
  await app.ctl('seek', '9');
  expect([await app.stamps(), await app.tile(1).innerText()]).toEqual([
    { 2: '2@9000' },
    expect.stringMatching(/No footage\s+Ended at 12:00:08.000/),
  ]);
});

test('a gap common to all tiles is skipped, unless that is turned off', async () => {
  const stamps = [...steadyStamps(25), ...steadyStamps(25, 25, 3_000_000)];
  await app.launch([save('a.mp4', hikvision(codedFrames(stamps)))], { at: '0.8' });
  await app.ctl('skip-gaps', 'off');
  await app.ctl('play');
  await expect.poll(() => app.tile(1).innerText()).toContain('Next at 12:50:00.000');
  expect(await app.stamps()).toEqual({});
  await app.page.getByRole('button', { name: 'Skip gaps' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@3000960' });
});

test('a typed offset moves one tile, leaves its recorded time alone, and is remembered', async () => {
  const home = newFolder();
  const args = ['--sync', '--paused', '--at', '12:00:05', first, second];
  {
    await using app = await drivenWindow(args, { home });
    await app.tile(2).click();
    await app.page.keyboard.press('c');
    await app.page.getByLabel("Add to this recording's clock").fill('late');
    await app.page.keyboard.press('Enter');
    expect(await app.page.getByRole('alert').innerText()).toContain('"late" is not a length of time');
    await app.page.getByLabel("Add to this recording's clock").fill('+1.5');
    await app.page.keyboard.press('Enter');
    await app.page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await app.stamps()).toEqual({ 1: '1@5000', 2: '2@3480' });
    expect(await app.tile(2).innerText()).toMatch(/12:00:03.480\s+\+0:01.500/);
  }
  await using again = await drivenWindow(args, { home });
  expect(await again.stamps()).toEqual({ 1: '1@5000', 2: '2@3480' });
});

test('two frames declared the same moment stay together from then on', async () => {
  // A correction stays with its file, so this one is a copy.
  await app.launch([first, save(basename(anHourLater), readFileSync(anHourLater))], { at: '1' });
  await app.tile(1).click({ button: 'right' });
  await chooseFromMenu(app.page, 'Sync', 'Mark this frame as the reference');
  await app.tile(2).click();
  await app.ctl('seek', '3.2');
  await app.page.getByRole('button', { name: 'This frame is the same moment' }).click();
  await app.page.getByText('is now corrected by -1:00:02.200').waitFor();
  expect(await app.stamps()).toEqual({ 1: '1@1000', 2: '3@3603200' });
  await app.ctl('step', 25);
  expect(await app.stamps()).toEqual({ 1: '1@2000', 2: '3@3604200' });
});

test('files that do not overlap get an offer to align their starts, which can be undone', async () => {
  await app.launch([first, anHourLater], { sync: true });
  await app.page.getByRole('button', { name: 'Align starts' }).click();
  await app.ctl('seek', '2');
  expect(await app.stamps()).toEqual({ 1: '1@2000', 2: '3@3602000' });
  expect(await app.tile(2).innerText()).toContain('13:00:02.000');
  await app.page.getByRole('button', { name: 'The tiles do not show the same moment' }).click();
  await expect.poll(app.stamps).toEqual({ 1: '1@2000' });
});

test('a recorder with no zone is taken to be where the one that knows its zone is', async () => {
  const inTokyo = clip('cam_20260301_120000.mkv', {
    camera: 5,
    stamps: steadyStamps(100),
    extra: ['-metadata', 'creation_time=2026-03-01T03:00:00Z'],
  });
  const utcOnly = clip('plain.mkv', {
    camera: 6,
    stamps: steadyStamps(100),
    extra: ['-metadata', 'creation_time=2026-03-01T03:00:00Z'],
  });
  await app.launch([utcOnly, second, inTokyo], { sync: true, at: '12:00:03' });
  expect(await app.stamps()).toEqual({ 1: '6@3000', 2: '2@3000', 3: '5@3000' });
  expect((await app.ctl('state')).time).toBe('2026-03-01T12:00:03.000+09:00');
});

test('a time with no date goes to the day that has footage at that time', async () => {
  const nextWeek = clip('cam_20260308_193340.mp4', { camera: 7, stamps: steadyStamps(200) });
  await app.launch([first, nextWeek], { sync: true });
  await app.ctl('seek', '19:33:45');
  expect(await app.stamps()).toEqual({ 2: '7@5000' });
});

test('after the end of summer time, a typed time finds the frame that was recorded at it', async () => {
  const stamps = [...steadyStamps(50), ...steadyStamps(50, 25, 3_700_000)];
  const clock = ({ ms }) => NOON + (ms < 1000 ? ms : ms - 3_600_000);
  await app.launch([save('a.mp4', hikvision(codedFrames(stamps), { clock }))]);
  await app.ctl('seek', '12:01:41');
  expect([await app.stamps(), (await app.ctl('state')).time]).toEqual([
    { 1: '1@3701000' },
    '2026-03-01T12:01:41.000+00:00',
  ]);
});

test('a workspace keeps its tiles together when a copy gives their files new dates', async () => {
  const folder = newFolder();
  const files = [1, 2].map((camera) =>
    save(`${'ab'[camera - 1]}-side.mp4`, readFileSync(namedClip(camera, { seconds: 1 }).path), folder),
  );
  const date = (...seconds) => seconds.forEach((second, i) => utimesSync(files[i], 1e9 + second, 1e9 + second));
  date(0, 0.2);
  await app.launch(files, { sync: true, at: '0.4' });
  await app.ctl('save-workspace', join(folder, 'case.yagura'));
  date(500, 900);
  await app.ctl('open-workspace', join(folder, 'case.yagura'));
  expect(await app.stamps()).toEqual({ 1: '1@400', 2: '2@200' });
  await app.page.getByText('timed only by their dates').waitFor();
});

test('aligned starts keep their place when the first tile is replaced', async () => {
  await app.launch([first, second]);
  await app.ctl('align-starts');
  await app.ctl('seek', '3');
  await app.ctl('open', anHourLater, 1);
  expect(await app.stamps()).toEqual({ 1: '3@3603000', 2: '2@5000' });
});

test('a tile hidden behind an enlarged one claims no frame', async () => {
  await app.launch([first, second], { sync: true, at: '3' });
  await app.ctl('enlarge', 1);
  await app.ctl('seek', '5');
  expect((await app.ctl('state')).tiles[1]).toMatchObject({ state: 'hidden', frame: null, time: null });
  await expect(app.ctl('mark-moment', 2)).rejects.toMatchObject({ code: 'no-picture' });
  await app.ctl('enlarge', 1);
  expect(await app.stamps()).toEqual({ 1: '1@5000', 2: '2@5000' });
});
