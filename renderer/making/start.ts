import type { JobState } from '../../common/api/jobs.ts';
import { isOneOf, type Making, type MakingKind, STILL_FORMATS } from '../../common/api/making.ts';
import { checkMaking } from '../../common/recipes.ts';
import { cameraNameOf } from '../../common/recording.ts';
import { formatReading } from '../../common/time/format.ts';
import { localOffsetAt, toReading } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { closeDialog } from '../dialogs/Modal.tsx';
import { fieldsOf, type Form, makingOf, remember, tilesOf } from './form.ts';
import { runJob } from './jobs.ts';

/** Files that are in no tile have their stored corrections. */
export async function start(making: Making): Promise<JobState> {
  for (const input of making.inputs.filter(({ correctionMs }) => correctionMs === undefined)) {
    const { offsetMs, ...reading } = await engine.correction(input.source);
    Object.assign(input, { correctionMs: offsetMs, source: { ...reading, ...input.source } });
  }
  return runJob(making);
}

function usualName(form: Form, { kind, inputs, ranges, recipe }: Omit<Making, 'output' | 'replace'>): string {
  const [tile] = form.sources === 'playlist' ? [] : tilesOf(form);
  const camera = recipe.mosaic
    ? 'mosaic'
    : cameraNameOf(inputs[0]!.source, tile?.footage?.info.channels ?? 1).replace(/[\\/:*?"<>|]/g, '-');
  const fromMs = ranges[0]?.from as number | undefined;
  const reading = tile?.live
    ? toReading(Date.now(), localOffsetAt(Date.now()))
    : tile &&
      tile.footage!.info.start.source !== 'file-date' &&
      tile.recordedAt(Math.max(0, (fromMs ?? -Infinity) - tile.originMs));
  const time = reading ? `_${formatReading(reading).slice(0, 19).replace(/[-:]/g, '').replace(' ', '_')}` : '';
  return kind === 'export' ? `export${time}` : `${camera}${time}_${kind}`;
}

/** Checks a form, asks where its files are to go, and starts the job. */
export async function askAndStart(kind: MakingKind, form: Form): Promise<void> {
  const making = makingOf(kind, form);
  const { inputs, ranges, recipe } = making;
  const ending = kind === 'export' ? (form.zip ? '.zip' : '') : `.${form.format}`;
  const name = usualName(form, making) + ending;
  checkMaking({ ...making, output: name, replace: false });
  remember(kind, form);
  closeDialog();
  const isOne =
    (kind === 'merge' || recipe.mosaic === true || inputs.length === 1) &&
    (ranges.length < 2 || (fieldsOf(kind, form).has('joined') && form.joined));
  const isNamed = kind === 'export' || isOne;
  // The user has agreed to replace only the file of that very name.
  const isNumbered =
    (recipe.splitMb ?? recipe.splitSeconds) !== undefined ||
    isOneOf(STILL_FORMATS, form.format) ||
    fieldsOf(kind, form).has('seconds');
  const use = ([path]: string[]) => {
    const output = isNamed && !path!.toLowerCase().endsWith(ending) ? path! + ending : path!;
    return start({ ...making, output, replace: isNamed && !isNumbered && output === path });
  };
  await pickPaths(
    isNamed ? { picks: 'save', title: 'make.save-as', name, use } : { picks: 'folder', title: 'make.save-in', use },
  );
}
