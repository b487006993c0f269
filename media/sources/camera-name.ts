import { formatSeconds, formatDate } from '../../common/time/format.ts';
import { timeInPath } from '../time/name-time.ts';

/** What differs between two files of one camera. Each is replaced by a mark, in this order. */
const VARYING = [
  // Reolink's flags and size, CamHi's whole name, and what follows the times on a Dahua or XMeye card.
  /(?<=rec[ms])[\da-f]{2}_.*/,
  /^[ap]\d{6}_\d{6}_\d{6}.*/,
  /\d\d\.\d\d\.\d\d-\d\d\.\d\d\.\d\d.*/,
  /_s\d{6}e\d{6}/,
  /^\d\d\.\d\d$/,
  // Hikvision's stills end in the event that set them off.
  /(?<!\d)(19|20)\d{15}_[a-z_]+$/,
  /(?<!\d)(19|20)\d\d([-_.]?)\d\d\2?\d\d([-_ t.]?\d\d([-_.:]?)\d\d(\4\d\d([.,]?\d{3})?)?z?|_\d\d$)?(?!\d)/g,
  /(?<!\d)\d\d([-_.])\d\d\1(19|20)\d\d[-_ t.]\d\d([-_.:]?)\d\d\3\d\d/,
  /(?<!\d)[12]\d{12}(_\d+)?(?!\d)/,
  // An end time, and the serial number that Hikvision's client puts after it.
  /#[-_](#(_\d+$)?|\d{6}(?!\d))/,
];

/** Axis names each recording, and its folder, with four random digits. */
const AXIS_ID = /^#_[\da-f]{4}(_[\da-f]{12})?$/;
const CAMERA_LABEL = String.raw`(?:cam(?:era)?|ch(?:annel)?|ipc|カメラ|(?<![a-z])[acd])[-_ ]?`;
const LAST_NUMBER = new RegExp(String.raw`(?<!\d|${CAMERA_LABEL})\d+(?=\D*$)`);
const NUMBER_AFTER_TIME = new RegExp(String.raw`(?<=#.*)(?<!\d|${CAMERA_LABEL})\d+`, 'g');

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
  const isStill = ending.startsWith('.jp');

  let name = masked(stem);
  if (!time) name = name.replace(LAST_NUMBER, '#');
  else if (isStill) name = name.replace(NUMBER_AFTER_TIME, '#');
  if (isAxis) name = name.replace(AXIS_ID, '#');

  // A folder of two digits may be an hour or a channel. It counts as a time only if it agrees with the file's.
  const fields = time && 'reading' in time && `${formatDate(time.reading)}:${formatSeconds(time.reading)}`.split(/\D/);
  const isTime = (folder: string) => (fields ? fields.slice(0, 5).includes(folder) : /^(\d\d|20\d\d)$/.test(folder));
  const way = time
    ? folders.map((folder) => (isTime(folder) ? '#' : masked(folder).replace(isAxis ? AXIS_ID : /^$/, '#')))
    : folders;
  return [...way, name + ending].join('/');
}
