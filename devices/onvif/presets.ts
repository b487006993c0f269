import type { Named } from '../../common/api/devices.ts';
import type { Session } from './session.ts';
import { type Element, escaped } from './xml.ts';

export const namedOf = (element: Element): Named => ({
  token: element.token,
  name: element.text('Name') || element.token,
});

export async function readPresets(session: Session, profile: string): Promise<Named[]> {
  const answer = await session.ask((cam, done) => cam.getPresets({ profileToken: escaped(profile) }, done));
  return answer.all('Preset').map(namedOf);
}

export async function goToPreset(session: Session, profile: string, token: string | null): Promise<void> {
  const profileToken = escaped(profile);
  await session.ask((cam, done) =>
    token === null
      ? cam.gotoHomePosition({ profileToken }, done)
      : cam.gotoPreset({ profileToken, preset: escaped(token) }, done),
  );
}

export async function savePreset(session: Session, profile: string, name: string): Promise<void> {
  const before = (await readPresets(session, profile)).find((preset) => preset.name === name);
  const presetToken = before && escaped(before.token);
  await session.ask((cam, done) =>
    cam.setPreset({ profileToken: escaped(profile), presetName: escaped(name), presetToken }, done),
  );
}

export async function removePreset(session: Session, profile: string, token: string): Promise<void> {
  await session.ask((cam, done) =>
    cam.removePreset({ profileToken: escaped(profile), presetToken: escaped(token) }, done),
  );
}
