import { create } from 'zustand';
import { type Camera, camerasOf, type SiteState } from '../../common/api/site.ts';
import { engine } from '../app/engine.ts';
import type { Tile } from '../player/tile.ts';

export const useSite = create<SiteState>(() => ({
  devices: [],
  layouts: [],
  startLayout: null,
  streams: {},
  lock: 'none',
}));
export const { getState: site } = useSite;

export async function refreshSite(): Promise<SiteState> {
  useSite.setState(await engine.site());
  return site();
}

export const cameraAt = (address: string): Camera | undefined =>
  camerasOf(site().devices).find(({ channel }) => channel.main === address || channel.sub === address);

/** The site's camera that a tile shows live. */
export const cameraIn = (tile: Tile | null): Camera | undefined =>
  tile?.live ? cameraAt(tile.source.path) : undefined;
