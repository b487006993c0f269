import { extname, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { toProblem, YaguraError } from '../../common/errors.ts';
import type { Size } from '../../common/picture.ts';
import { isAddress, type Source } from '../../common/recording.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Translator } from '../../locales/translator.ts';
import type { StillType } from '../../media/decode/still.ts';

export const absolute = (source: string): string => (isAddress(source) ? source : resolve(source));

export function fileSource(path: string, channel = 1): Source {
  if (isAddress(path)) throw new YaguraError('address-unsupported');
  return { path: resolve(path), channel };
}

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
