import { writeFile } from 'node:fs/promises';
import * as z from 'zod/mini';
import { type Rig, rigSchema } from '../../common/dewarp/rig.ts';
import { YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { writeWhole } from '../../media/output.ts';
import { readText } from '../../media/text.ts';

const FORMAT = 'yagura-rig';
const RIG_VERSION = 1;

/** People write these by hand, so a misspelt field is named rather than passed over. */
const fileSchema = z.strictObject({
  format: z.optional(z.literal(FORMAT)),
  version: z.optional(z.literal(RIG_VERSION)),
  note: z.optional(z.string()),
  ...rigSchema.shape,
});

/** Sensors are counted from 1, as in the editor. */
function fieldOf(issue: z.core.$ZodIssue): string {
  const path = [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])];
  return path.map((part) => (typeof part === 'number' ? `#${part + 1}` : String(part))).join(' ');
}

/** The parser gives either a line, or the text from ten characters before the fault. */
function lineOf(message: string, text: string): string {
  const quoted = /\.\.\."(.*)"(?:\.\.\.)? is not/s.exec(message)?.[1];
  const before = quoted ? text.slice(0, text.indexOf(quoted) + 10) : '';
  return /\(line (\d+)/.exec(message)?.[1] ?? String(before.split('\n').length);
}

export async function readRig(path: string): Promise<Rig> {
  const [file, text] = [fileName(path), await readText(path)];
  let stored: Record<string, unknown>;
  try {
    stored = Object(JSON.parse(text)) as Record<string, unknown>;
  } catch (error) {
    throw new YaguraError('rig-syntax', { file, line: lineOf(String(error), text) });
  }
  if (!('sensors' in stored)) throw new YaguraError('not-rig', { file });
  if (Number(stored.version) > RIG_VERSION) throw new YaguraError('newer-format', { file });
  const { error } = fileSchema.safeParse(stored);
  if (error) throw new YaguraError('rig-field', { file, field: fieldOf(error.issues.at(-1)!) });
  return rigSchema.parse(stored);
}

export function writeRig(path: string, rig: Rig, replace: boolean): Promise<void> {
  const text = `${JSON.stringify({ format: FORMAT, version: RIG_VERSION, ...rig }, null, 2)}\n`;
  return writeWhole(path, (temporary) => writeFile(temporary, text), { replace });
}
