import { formatSeconds, formatDate } from '../../common/time/format.ts';
import { timeInPath } from '../time/name-time.ts';

/** What differs between two files of one camera. Each is replaced by a mark, in this order. */
const VARYING = [
  // Reolink's flags and size, CamHi's whole name, and what follows the times on a Dahua or XMeye card.
  /(?<=rec[ms])[\da-f]{2}_.*/,
  /^[ap]\d{6}_\d{6}_\d{6}.*/,
  /\d\d\.\d\d\.\d\d-\d\d\.\d\d\.\d\d(\[[^\]]*\])*/,
  /^\d\d(\.\d\d\.\d\d)?(\[[^\]]*\])+/,
  /\d{4}年.*[分秒]/,
  /_s\d{6}e\d{6}/,
  /^\d\d\.\d\d$/,
  // Hikvision's stills end in the event that set them off.
  /(?<!\d)(19|20)\d{15}_[a-z_]+$/,
  /(?<!\d)(19|20)\d\d([-_.]?)\d\d\2?\d\d([-_ t.]?\d\d([-_.:]?)\d\d(\4\d\d([.,]?\d{3})?)?z?|_\d\d$)?(?!\d)/g,
  /(?<!\d)\d\d([-_.])\d\d\1(19|20)\d\d[-_ t.]\d\d([-_.:]?)\d\d\3\d\d/,
  /(?<!\d)[12]\d{12}(_\d+)?(?!\d)/,
  // An end time, and the serial number that Hikvision's client puts after it.
  /#[-_ ]?[ap]m(?![a-z])/,
  /#[-_](#(_\d+$)?|\d{6}(?!\d))/,
];

/** Axis names each recording, and its folder, with four random digits. */
const AXIS_ID = /^#_[\da-f]{4}(_[\da-f]{12})?$/;
const CAMERA_LABEL = String.raw`(?:cam(?:era)?|ch(?:annel)?|ipc|カメラ|(?<![a-z])[acd])[-_ ]?`;
const LAST_NUMBER = new RegExp(String.raw`(?<!\d\.?|${CAMERA_LABEL})\d+(?=\D*$)`);
const NUMBER_AFTER_TIME = new RegExp(String.raw`(?<=#[^/]*)(?<![\da-z.]|${CAMERA_LABEL})\d+(?=\W?\.jpe?g$)`);

const masked = (text: string): string => VARYING.reduce((rest, pattern) => rest.replace(pattern, '#'), text);

/**
 * A path with its times and serial numbers taken out: the same for the files of one camera. It errs towards telling
 * files apart, since footage that is wrongly left in two tiles misleads nobody.
 */
export function cameraOf(path: string): string {
  const folders = path.normalize('NFKC').toLowerCase().split(/[\\/]/);
  const [, stem = '', ending = ''] = /^(.*?)(\.[^.]*)?$/s.exec(folders.pop()!)!;
  const time = timeInPath(path);
  const isAxis = ending === '.mkv';

  let name = masked(stem);
  if (!time) name = name.replace(LAST_NUMBER, '#');
  if (isAxis) name = name.replace(AXIS_ID, '#');

  // A folder of two digits may be an hour or a channel. It is a time only below a date, and if it agrees with the file's.
  const fields = time && 'reading' in time && `${formatDate(time.reading)}:${formatSeconds(time.reading)}`.split(/\D/);
  let due: string[] | null = null;
  const way = folders.map((folder) => {
    if (!time) return folder;
    const isYear = fields ? folder === fields[0] : /^20\d\d$/.test(folder);
    const isPart = due !== null && (fields ? folder === due[0] : /^\d\d$/.test(folder));
    const own = masked(folder).replace(isAxis ? AXIS_ID : /^$/, '#');
    if (isPart) due = due!.slice(1);
    else if (isYear || own === '#') due = fields ? fields.slice(isYear ? 1 : 3, 5) : [];
    return isYear || isPart ? '#' : own;
  });
  return [...way, name + ending].join('/');
}

/** Stills by camera. A number after the time is a serial number if it never comes again, and else may be a camera's. */
export function groupStills(paths: string[]): string[][] {
  const groups = [...Map.groupBy(paths, cameraOf)];
  const loose = ([camera, own]: [string, string[]]) =>
    own.length > 1 ? camera : camera.replace(NUMBER_AFTER_TIME, '#');
  return [...Map.groupBy(groups, loose).values()].map((alike) => alike.flatMap(([, own]) => own));
}
