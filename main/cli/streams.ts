import { addressName, deviceAddress, type RtspTransport } from '../../common/address.ts';
import type { LiveStatus } from '../../common/api/live.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { YaguraError } from '../../common/errors.ts';
import { isAddress } from '../../common/recording.ts';
import type { Translator } from '../../locales/translator.ts';
import type { Access } from '../../streaming/input.ts';
import { Streams } from '../engine/streams.ts';
import type { LiveProcessApi } from '../live-process/api.ts';
import type { HostEvents } from '../media-process/host.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';

export const ownStreams = (events: Partial<HostEvents> = {}): Streams =>
  new Streams(dataFolder(), { log: () => undefined, broken: () => undefined, ...events });

/**
 * Runs `work` on the stream that the paths name, in a live process of its own. Files at web addresses are fetched
 * instead, and then it gives the paths to read.
 */
export async function withStream<Result>(
  paths: string[],
  transport: RtspTransport | undefined,
  work: (status: LiveStatus, live: Remote<LiveProcessApi>, access: Access) => Promise<Result>,
): Promise<{ result: Result } | { paths: string[] }> {
  using streams = ownStreams();
  const files: string[] = [];
  for (const address of paths.map(absolute)) {
    const access = isAddress(address) ? streams.addresses.access({ address, transport }) : null;
    const name = access && addressName(access.shown);
    const status = access && (await streams.host.call(name!, (live) => live.probe(access, false)));
    if (!status || status.path) files.push(status?.path ?? address);
    else if (paths.length > 1) throw new YaguraError('needs-recording', { address: name! });
    else return { result: await streams.host.call(name!, (live) => work(status, live, access)) };
  }
  return { paths: files };
}

export async function devices(json: boolean | undefined, { t }: Translator): Promise<string> {
  using streams = ownStreams();
  const { cameras, screens, sounds, interfaces } = await streams.api.equipment();
  const addressed = cameras.map((camera) => ({ ...camera, address: deviceAddress(camera.name) }));
  if (json) return JSON.stringify({ cameras: addressed, screens, sounds, interfaces });
  return [
    ...addressed.map(({ address, label }) => [t('address.device'), address, label]),
    ...screens.map(({ width, height }, i) => [t('share.screen'), i + 1, `${width}x${height}`]),
    ...sounds.map(({ name, label }) => [t('details.sound'), name, label]),
    ...interfaces.map(({ name, address }) => [t('share.interface'), address, name]),
  ]
    .map((row) => row.join('\t'))
    .join('\n');
}
