import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InvalidArgumentError } from 'commander';
import { toNumber } from '../../common/api/command-shapes.ts';
import { type Layout, LAYOUTS, toLayout } from '../../common/api/layouts.ts';
import { desktopSchema } from '../../common/api/live.ts';
import type { StillType } from '../../common/api/settings.ts';
import { toCirclePixels, viewRequestSchema } from '../../common/dewarp/request.ts';
import { toProblem } from '../../common/errors.ts';
import { FRAME_RATES } from '../../common/limits.ts';
import { regionSchema, toRegion } from '../../common/motion.ts';
import type { Size } from '../../common/picture.ts';
import { isAddress } from '../../common/recording.ts';
import { formatDate } from '../../common/time/format.ts';
import { parseDay, parseTime } from '../../common/time/parse.ts';
import type { Region } from '../../common/view.ts';
import type { Translator } from '../../locales/translator.ts';

export const absolute = (source: string): string =>
  /^file:\/\//i.test(source) ? fileURLToPath(source) : isAddress(source) ? source : resolve(source);

const STILL_TYPES: Record<string, StillType | undefined> = {
  '.png': 'png',
  '.jpg': 'jpg',
  '.jpeg': 'jpg',
  '.bmp': 'bmp',
};

/** Readers of option values. What they throw is wrong usage. */
export function optionReaders({ t, problem }: Translator) {
  return {
    whole: (least: number, most: number) => (text: string) => {
      if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
      throw new InvalidArgumentError(t('cli.expect-whole', { least, most }));
    },
    size: (text: string): Size => {
      const [, width, height] = /^([1-9]\d{1,4})[x×]([1-9]\d{1,4})$/i.exec(text) ?? [];
      if (!width) throw new InvalidArgumentError(t('cli.expect-size'));
      return { width: Number(width), height: Number(height) };
    },
    frameRate: (text: string): number => {
      if (toNumber(text) >= FRAME_RATES.least && toNumber(text) <= FRAME_RATES.most) return toNumber(text);
      throw new InvalidArgumentError(t('cli.expect-rate', FRAME_RATES));
    },
    degrees: (text: string): number => {
      if (Number.isFinite(toNumber(text))) return toNumber(text);
      throw new InvalidArgumentError(t('cli.expect-degrees'));
    },
    circle: (text: string): number[] => {
      const pixels = viewRequestSchema.shape.circle.safeParse(toCirclePixels(text)).data;
      if (!pixels?.slice(2).every((radius) => radius > 0)) throw new InvalidArgumentError(t('cli.expect-circle'));
      return pixels;
    },
    layout: (text: string): Layout => {
      const layout = LAYOUTS.find((each) => each === toLayout(text));
      if (!layout) throw new InvalidArgumentError(t('cli.expect-layout'));
      return layout;
    },
    region: (text: string): Region => {
      const region = regionSchema.safeParse(toRegion(text)).data;
      if (!region) throw new InvalidArgumentError(t('cli.expect-region'));
      return region;
    },
    area: (text: string) => {
      const area = desktopSchema.shape.area.safeParse(toRegion(text)).data;
      if (!area) throw new InvalidArgumentError(t('cli.expect-area'));
      return area;
    },
    day: (text: string): string => {
      const midnight = parseDay(text);
      if (midnight === null) throw new InvalidArgumentError(t('cli.expect-day'));
      return formatDate(midnight);
    },
    time: (text: string): string => {
      try {
        parseTime(text);
        return text;
      } catch (error) {
        throw new InvalidArgumentError(problem(toProblem(error)));
      }
    },
    still: (path: string): { path: string; type: StillType } => {
      const type = STILL_TYPES[extname(path).toLowerCase()];
      if (!type) throw new InvalidArgumentError(problem({ code: 'output-type', values: { file: path } }));
      return { path: resolve(path), type };
    },
  };
}
