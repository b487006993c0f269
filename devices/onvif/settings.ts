import type { CameraSetting } from '../../common/api/devices.ts';
import { YaguraError } from '../../common/errors.ts';
import type { Element } from './xml.ts';

export function rangeIn(element: Element | undefined): CameraSetting['range'] {
  const [least = NaN, most = NaN] = ['Min', 'Max'].map((end) => parseFloat(element?.text(end) ?? ''));
  return least <= most ? { least, most } : undefined;
}

const WHOLE = ['bit-rate', 'keyframes'];

/** The changes in the camera's own spelling. Cameras often take a value that they cannot use, and say nothing. */
export function checked(settings: CameraSetting[], changes: Record<string, string>): Map<string, string> {
  const check = (name: string, value: string): string => {
    const setting = settings.find((each) => each.name === name);
    if (!setting)
      throw new YaguraError('no-camera-setting', { name, names: settings.map((each) => each.name).join(', ') });
    const { choices, range: { least, most } = { least: 0, most: Infinity } } = setting;
    const fits = (WHOLE.includes(name) ? /^\d+$/ : /^-?\d+(\.\d+)?$/).test(value) && +value >= least && +value <= most;
    const chosen = choices ? choices.find((each) => each.toLowerCase() === value.toLowerCase()) : fits && value;
    if (chosen) return chosen;
    const allowed = choices?.join(', ') ?? `${least}..${Number.isFinite(most) ? most : ''}`;
    throw new YaguraError('bad-camera-setting', { name, value, allowed });
  };
  return new Map(Object.entries(changes).map(([name, value]) => [name, check(name, value)]));
}
