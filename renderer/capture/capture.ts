import type { NAME_FIELDS } from '../../common/api/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { cameraNameOf, stemOf } from '../../common/recording.ts';
import { formatDate, formatMillis } from '../../common/time/format.ts';
import { engine } from '../app/engine.ts';
import { ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { viewedPicture } from './picture.ts';

/** The recorded frame that the tile shows. While it shows a made-up one, that is the real one before it. Of a stream, it is a serial. */
export function shownFrame(tile: Tile): number {
  if (tile.soundOnly) throw new YaguraError('sound-only', { file: tile.name });
  if (tile.showing.state !== 'picture') throw new YaguraError('no-picture', { file: tile.name });
  return tile.showing.live?.serial ?? tile.showing.frame!;
}

export const cameraName = ({ source, footage }: Tile): string => cameraNameOf(source, footage?.info.channels ?? 1);

/** Times are the recorder's own, as in the tile's caption. */
export function captureName(template: string, tile: Tile, frame: number): string {
  const elapsedMs = tile.footage?.table.timeOf(frame);
  const reading = elapsedMs === undefined ? (tile.shownReading ?? 0) : tile.recordedAt(elapsedMs);
  const part = tile.footage?.info.parts.findLast(({ from }) => from <= elapsedMs!);
  const fields: Record<(typeof NAME_FIELDS)[number], string | number> = {
    camera: cameraName(tile),
    file: part ? stemOf(part.path) : cameraName(tile),
    channel: tile.source.channel,
    date: formatDate(reading).replaceAll('-', ''),
    time: formatMillis(reading).replaceAll(':', ''),
    frame,
  };
  return template.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(fields, name) ? String(fields[name as keyof typeof fields]) : whole,
  );
}

/** As PNG in base64, recorded or viewed as the settings say. */
export const pictureOf = (tile: Tile, frame: number): Promise<string> =>
  ui().settings.captureAs === 'viewed' ? viewedPicture(tile, frame) : engine.still(tile.source, frame, false);

/** Saves a frame as the settings say, and gives the file's path. */
export async function captureFrame(tile: Tile, frame: number): Promise<string> {
  const { captureFolder: folder, captureName: template, captureFormat: type, captureAs } = ui().settings;
  const name = captureName(template, tile, frame);
  return engine.capture({
    source: tile.source,
    frame,
    folder,
    name,
    type,
    viewed: captureAs === 'viewed' ? await viewedPicture(tile, frame) : undefined,
  });
}
