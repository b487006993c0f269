import type { CameraControls } from '../../common/api/devices.ts';
import { optional } from './faults.ts';
import { readPresets } from './presets.ts';
import { readProfile } from './profiles.ts';
import { field, raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';
import { readRelays } from './system.ts';
import { Tours } from './tours.ts';
import { escaped } from './xml.ts';

/** What a camera can be told to do. */
export async function readControls(session: Session, profile: string, source: string): Promise<CameraControls> {
  const { ptz, media2 } = await readProfile(session, profile);
  const about =
    ptz && (await optional(session.ask(raw(SERVICES.ptz, 'GetNode', field('NodeToken', ptz.text('NodeToken'))))));
  const node = about?.at('PTZNode');
  // A camera that will not describe its head is taken to have a whole one.
  const has = (space: string) => Boolean(node ? node.at(`SupportedPTZSpaces/Continuous${space}VelocitySpace`) : ptz);
  const keeps = ptz && node?.text('MaximumNumberOfPresets') !== '0';
  const lens = await optional(session.ask((cam, done) => cam.imagingGetMoveOptions({ token: escaped(source) }, done)));
  const speakers = await optional(
    session.ask(raw(media2 ? SERVICES.media2 : SERVICES.media, 'GetAudioOutputConfigurations')),
  );
  return {
    turns: has('PanTilt'),
    zooms: has('Zoom'),
    focuses: Boolean(lens?.at('MoveOptions/Continuous')),
    home: /^(true|1)$/.test(node?.text('HomeSupported') ?? ''),
    talks: Boolean(speakers?.at('Configurations')),
    presets: (keeps ? await optional(readPresets(session, profile)) : null) ?? null,
    tours: (keeps ? await optional(new Tours(session, profile).list()) : null) ?? null,
    relays: (await optional(readRelays(session))) ?? [],
  };
}
