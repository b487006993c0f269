import type { Frame } from 'node-av/lib';
import type { Recipe } from '../../common/api/making.ts';
import { fitInto } from '../../common/picture.ts';
import { PRESET_VALUES } from '../../common/recipes.ts';
import type { Span } from '../../common/time/spans.ts';
import { type Cut, takeAt } from './cut.ts';
import { Darkroom, type Print, type Printing } from './darkroom.ts';
import { MosaicPictures } from './mosaic.ts';
import type { Tools } from './tools.ts';

/** The first picture decides for all, within what the recipe allows and `mostPixels`. */
export function printingFor({ size, preset }: Recipe, mostPixels = Infinity): Printing {
  const within = preset && PRESET_VALUES[preset].within;
  let print: Print | undefined;
  const choose = ({ width, height }: Print) => {
    const fitting = within
      ? Math.min(within.width / Math.max(width, height), within.height / Math.min(width, height))
      : 1;
    const scale = Math.min(1, fitting, Math.sqrt(mostPixels / (width * height)));
    return fitInto(width / height, { width: width * scale, height: height * scale });
  };
  return (natural) => (print ??= { ...natural, ...(size ?? choose(natural)) });
}

/** Those pictures of a cut, each valid until the next. With no `printing`, they are as they were recorded. */
export async function* picturesOf(
  cut: Cut,
  { from, to }: Span,
  recipe: Recipe,
  printing: Printing | null,
  tools: Tools,
): AsyncGenerator<[number, Frame]> {
  for (let index = from; index < to;) {
    const take = takeAt(cut, index);
    await using source = new (take.tiles ? MosaicPictures : Darkroom)(take, recipe, printing!, tools);
    for (; index < to && takeAt(cut, index) === take; index++) {
      const frame = cut.frames[index]!;
      yield [index, await (!printing && source instanceof Darkroom ? source.decoded(frame) : source.picture(frame))];
    }
  }
}
