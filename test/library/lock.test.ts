import { expect, test } from 'vitest';
import { STILL } from '../../common/api/devices.ts';
import { newFolder } from '../support/files.ts';
import { siteEngine } from '../support/site.ts';

test('the lock bars changes to cameras, the library and downloads, and lets them be looked at', async () => {
  await using site = await siteEngine({});
  const { engine } = site;
  const { settings } = await engine.downloads();
  const codesOf = (calls) =>
    Promise.all(
      calls.map((call) =>
        call.then(
          () => null,
          ({ code }) => code,
        ),
      ),
    );
  const changes = () =>
    codesOf([
      engine.steerCamera('1', STILL),
      engine.addToLibrary(newFolder()),
      engine.saveDownloadSettings(settings),
      engine.steerDownloads('cancel', {}),
    ]);
  await engine.setLockPassword('sesame');
  await engine.lock();
  expect(await changes()).toEqual(Array(4).fill('locked'));
  expect(await codesOf([engine.site(), engine.searchLibrary({}), engine.downloads()])).toEqual([null, null, null]);
  await engine.unlock('sesame');
  expect(await changes()).toEqual(['no-onvif-camera', null, null, null]);
});
