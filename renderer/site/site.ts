import { create } from 'zustand';
import { DESKTOP, type Fetch, type RecorderState, type SourceState, USUAL_STORAGE } from '../../common/api/recorder.ts';
import { type Camera, cameraName, camerasOf, type Device, sameName, type SiteState } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { isAddress } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { setUi } from '../app/store.ts';
import { streamNames, type Tile } from '../player/tile.ts';

export const useSite = create<SiteState & RecorderState & { fetches: Fetch[] }>(() => ({
  ...{ devices: [], layouts: [], startLayout: null, streams: {}, lock: 'none' },
  ...{ sources: [], storage: USUAL_STORAGE, usualFolder: '', fetches: [] },
}));
export const { getState: site } = useSite;

let byAddress = new Map<string, Camera>();

export async function refreshSite(): Promise<SiteState> {
  const [own, recorder, fetches] = await Promise.all([engine.site(), engine.recorder(), engine.fetches()]);
  byAddress = new Map(
    camerasOf(own.devices).flatMap((camera) =>
      [camera.channel.main, camera.channel.sub ?? []].flat().map((address) => [address, camera]),
    ),
  );
  streamNames.clear();
  for (const [address, camera] of byAddress) streamNames.set(address, cameraName(camera));
  useSite.setState({ ...own, ...recorder, fetches });
  // Controls look at their commands again, and tiles at their names.
  setUi({ locked: own.lock === 'locked' });
  player.changed.emit();
  return own;
}

/** A change, which resolves when the window shows it. */
export const changing = async <Result>(change: Promise<Result>): Promise<Result> => (
  await change,
  await refreshSite(),
  change
);

export const cameraAt = (address: string): Camera | undefined => byAddress.get(address);

/** The site's camera that a tile shows live. */
export const cameraIn = (tile: Tile | null): Camera | undefined =>
  tile?.live ? cameraAt(tile.source.path) : undefined;

export const findDevice = (name: string): Device | undefined =>
  site().devices.find((device) => device.id === name || sameName(device.name, name));

export const findCamera = (name: string): Camera | undefined =>
  camerasOf(site().devices).find((camera) => camera.channel.id === name || sameName(cameraName(camera), name));

export function found<Item>(item: Item | undefined, name = ''): Item {
  if (item === undefined) throw new YaguraError(name ? 'no-camera' : 'no-live-tile', { name });
  return item;
}

/** What a name, an address or else the selected tile is recorded as. */
export function sourceOf(name?: string): string | undefined {
  const tile = player.grid.selectedTile;
  const wanted = name ?? (tile?.live ? tile.source.path : '');
  return (
    (cameraAt(wanted) ?? findCamera(wanted))?.channel.id ??
    (wanted === DESKTOP || isAddress(wanted) ? wanted : undefined)
  );
}

export const recordingOf = (source: string | undefined): SourceState | undefined =>
  site().sources.find((each) => each.source === source);
