import { type Channel, SITE_LIMITS } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { optional } from './faults.ts';
import { type Profile, readProfiles, streamOf } from './profiles.ts';
import { scopeIn } from './scopes.ts';
import type { Session } from './session.ts';

export interface Described {
  name: string;
  model: string;
  /** Their addresses have no login. */
  channels: Omit<Channel, 'id'>[];
}

const fitted = (name: string): string => name.trim().slice(0, SITE_LIMITS.nameLength);
const pixelsOf = ({ encoder }: Profile): number =>
  Number(encoder?.text('Resolution/Width')) * Number(encoder?.text('Resolution/Height')) || 0;
const isJpeg = ({ encoder }: Profile): number => Number(encoder?.text('Encoding') === 'JPEG');

/** The largest is the main stream, and the next smaller the second. Motion JPEG costs too much to be chosen first. */
async function channelOf(session: Session, source: string, profiles: Profile[], number: number) {
  const [first, ...others] = profiles.toSorted((a, b) => isJpeg(a) - isJpeg(b) || pixelsOf(b) - pixelsOf(a));
  const main = await optional(streamOf(session, first!));
  if (!main) return [];
  const second = others.find((each) => pixelsOf(each) < pixelsOf(first!));
  const sub = second && (await optional(streamOf(session, second)));
  return {
    name: fitted(first!.source!.text('Name')) || String(number),
    number,
    main,
    sub,
    onvif: { profile: first!.token, subProfile: sub && second.token, source, ptz: Boolean(first!.ptz) },
  };
}

export async function describe(session: Session): Promise<Described> {
  const about = await optional(session.ask((cam, done) => cam.getDeviceInformation(done)));
  const profiles = (await readProfiles(session)).filter(({ source, encoder }) => source && encoder);
  const scopes = await optional(session.ask((cam, done) => cam.getScopes(done)));
  const sources = [...Map.groupBy(profiles, ({ source }) => source!.text('SourceToken'))];
  const channels: Described['channels'] = [];
  // One at a time, since a recorder serves few requests at once.
  for (const [i, [source, own]] of sources.slice(0, SITE_LIMITS.channels).entries())
    channels.push(...[await channelOf(session, source, own, i + 1)].flat());
  if (channels.length === 0) throw new YaguraError('device-without-video', { address: session.name });

  const [maker, type] = [about?.text('Manufacturer') ?? '', about?.text('Model') ?? ''];
  const model = fitted(type.startsWith(maker) ? type : `${maker} ${type}`);
  const name = scopeIn(scopes?.all('Scopes/ScopeItem').map((item) => item.text()) ?? [], 'name');
  const alike = new Set(channels.map((channel) => channel.name)).size < channels.length;
  return {
    name: fitted(name) || model || session.url.hostname,
    model,
    channels: channels.map((channel) => (alike ? { ...channel, name: String(channel.number) } : channel)),
  };
}
