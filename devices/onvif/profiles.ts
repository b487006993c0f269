import { YaguraError } from '../../common/errors.ts';
import { optional } from './faults.ts';
import type { Session } from './session.ts';
import { type Element, escaped } from './xml.ts';

export interface Profile {
  token: string;
  /** It came from the second media service, which alone can name H.265. */
  media2: boolean;
  source: Element | undefined;
  encoder: Element | undefined;
  ptz: Element | undefined;
}

async function profilesFrom(session: Session, media2: boolean): Promise<Profile[]> {
  const answer = await session.ask((cam, done) => Object.assign(cam, { media2Support: media2 }).getProfiles(done));
  return answer.all('Profiles').map((profile) => {
    const part = (name: string) => profile.at(media2 ? `Configurations/${name}` : `${name}Configuration`);
    return {
      token: profile.token,
      media2,
      source: part('VideoSource'),
      encoder: part('VideoEncoder'),
      ptz: part('PTZ'),
    };
  });
}

/** Some devices list the second media service and then fail in it. */
export async function readProfiles(session: Session): Promise<Profile[]> {
  const newer = await optional(profilesFrom(session, true));
  if (newer?.some(({ encoder }) => encoder) || !(await session.offers('media'))) return newer ?? [];
  return profilesFrom(session, false);
}

export async function readProfile(session: Session, token: string): Promise<Profile> {
  const profile = (await readProfiles(session)).find((each) => each.token === token);
  if (!profile) throw new YaguraError('profile-gone', { address: session.name });
  return profile;
}

export async function streamOf(session: Session, { token, media2 }: Profile): Promise<string | undefined> {
  const answer = await session.ask((cam, done) =>
    Object.assign(cam, { media2Support: media2 }).getStreamUri({ profileToken: escaped(token) }, done),
  );
  return session.streamAt(answer.text(media2 ? 'Uri' : 'MediaUri/Uri'));
}
