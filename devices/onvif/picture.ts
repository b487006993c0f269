import type { CameraSetting, PictureSetting } from '../../common/api/devices.ts';
import { optional } from './faults.ts';
import type { Session } from './session.ts';
import { checked, rangeIn } from './settings.ts';
import { escaped } from './xml.ts';

/** Where each is in the settings, and for one that is no number, where its choices are in the options. */
const PLACES: Record<PictureSetting, [value: string, choices?: string]> = {
  brightness: ['Brightness'],
  contrast: ['Contrast'],
  saturation: ['ColorSaturation'],
  sharpness: ['Sharpness'],
  'ir-filter': ['IrCutFilter', 'IrCutFilterModes'],
  focus: ['Focus/AutoFocusMode', 'Focus/AutoFocusModes'],
  'wide-range': ['WideDynamicRange/Mode', 'WideDynamicRange/Mode'],
  backlight: ['BacklightCompensation/Mode', 'BacklightCompensation/Mode'],
};

export async function readPicture(session: Session, source: string): Promise<CameraSetting[]> {
  const token = escaped(source);
  const now = await session.ask((cam, done) => cam.getImagingSettings({ token }, done));
  const options = await optional(session.ask((cam, done) => cam.getVideoSourceOptions({ token }, done)));
  return Object.entries(PLACES).flatMap(([key, [place, choices]]): CameraSetting | [] => {
    const [name, value] = [key as PictureSetting, now.text(`ImagingSettings/${place}`)];
    if (!value) return [];
    if (!choices) return { name, value: String(Number(value)), range: rangeIn(options?.at(`ImagingOptions/${place}`)) };
    const offered = options?.all(`ImagingOptions/${choices}`).map((each) => each.text()) ?? [];
    return { name, value, choices: [...new Set([...offered, value])] };
  });
}

/** Only what changes is sent. */
export async function changePicture(session: Session, source: string, changes: Record<string, string>): Promise<void> {
  const options: Record<string, unknown> = { token: escaped(source) };
  for (const [name, value] of checked(await readPicture(session, source), changes)) {
    // The library's names are the elements' own, with a small first letter.
    const path = PLACES[name as PictureSetting][0].replace(/\b\w/g, (first) => first.toLowerCase());
    const [outer = '', inner] = path.split('/');
    options[outer] = inner ? { [inner]: escaped(value) } : escaped(value);
  }
  await session.ask((cam, done) => cam.setImagingSettings(options, done));
}
