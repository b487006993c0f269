import { type JobRequest, jobSchema, type JobState } from '../../common/api/jobs.ts';
import { type Input, type MakingKind, MAKING_LIMITS, type Recipe } from '../../common/api/making.ts';
import { stitches } from '../../common/dewarp/rig.ts';
import { fromProblem, type Problem, YaguraError } from '../../common/errors.ts';
import { USUAL_SENSITIVITY, WHOLE_PICTURE } from '../../common/motion.ts';
import type { Rotation } from '../../common/picture.ts';
import { isAddress, type Source } from '../../common/recording.ts';
import { formatDuration } from '../../common/time/format.ts';
import { faultsOf, framesOf, notesOf, verdictOf } from '../../locales/jobs.ts';
import type { Translator } from '../../locales/translator.ts';
import type { Addresses } from '../engine/addresses.ts';
import { Jobs } from '../engine/jobs.ts';
import { readKeyFile } from '../engine/keys.ts';
import { dataFolder } from '../paths.ts';
import { interrupted } from './interrupted.ts';
import type { MakeOptions } from './make-options.ts';
import { absolute } from './options.ts';
import { clearProgress, showProgress } from './progress.ts';
import { sourcesIn } from './source.ts';
import { reshapingOf } from './view.ts';
import { oneLine } from './words.ts';

const passwordIn = async (file: string | undefined) => (file === undefined ? undefined : (await readKeyFile(file))[0]);
const complain = (line: string): void => console.error(`yagura: ${oneLine(line)}`);

/** Ctrl+C cancels it, or ends the recording of a stream. */
async function runJob(
  request: JobRequest,
  keyFile: string | undefined,
  addresses: Addresses | undefined,
  { t }: Translator,
): Promise<JobState> {
  const ignore = () => undefined;
  const jobs = new Jobs(dataFolder(), { log: ignore, broken: ignore, ...addresses?.events });
  if (keyFile) jobs.addKeys(await readKeyFile(keyFile));
  let isTold = false;
  jobs.on('changed', ({ done, secondsLeft, live }) => {
    if (live && !isTold) console.error(t('cli.recording'));
    isTold ||= live;
    if (done !== null)
      showProgress(
        done,
        secondsLeft === null ? '' : t('job.left', { time: formatDuration(secondsLeft * 1000).slice(0, -4) }),
      );
  });
  const { state, over } = jobs.add(request);
  void interrupted().then(() => jobs.cancel(state.id));
  await over;
  clearProgress();
  if (state.state === 'cancelled') throw new YaguraError('cancelled');
  return state;
}

async function inputsOf(sources: Source[], options: MakeOptions): Promise<Input[]> {
  const { name = [], mask: masks, mute: mutes, deinterlace, crop, rotate, add: overlayFiles } = options;
  const { motionOnly, region, sensitivity } = options;
  if (!motionOnly && (region ?? sensitivity))
    throw new YaguraError('option-needs', { name: region ? '--region' : '--sensitivity', other: '--motion-only' });
  if (overlayFiles && !options.overlays) throw new YaguraError('option-needs', { name: '--add', other: '--overlays' });
  const request = (await reshapingOf(options))?.request;
  if (request && (crop ?? rotate))
    throw new YaguraError('option-conflict', { name: crop ? '--crop' : '--rotate', other: '--view' });
  const shared = {
    masks,
    mutes,
    upright: true,
    deinterlace,
    overlayFiles,
    framing: (crop ?? rotate) ? { crop, rotation: Number(rotate ?? 0) as Rotation } : undefined,
    reshaping: request && { request },
    motion: motionOnly ? { region: region ?? WHOLE_PICTURE, sensitivity: sensitivity ?? USUAL_SENSITIVITY } : undefined,
  };
  if (!stitches(request?.rig, sources.length))
    return sources.map((source, i) => ({ ...shared, source, name: name[i] }));
  return [
    { ...shared, source: sources[0]!, name: name[0], partners: sources.slice(1).map((source) => ({ source, masks })) },
  ];
}

const recipeOf = ({ untouched, bitrate, keyframes, fit, splitSize, splitTime, ...same }: MakeOptions): Recipe => ({
  ...same,
  ...(untouched && { codec: 'copy' }),
  bitRate: bitrate,
  keyframeSeconds: keyframes,
  fitMb: fit,
  splitMb: splitSize,
  splitSeconds: splitTime,
});

function checked(request: JobRequest): JobRequest {
  const { data, error } = jobSchema.safeParse(request);
  if (!data) throw new YaguraError('job-field', { field: error.issues[0]!.path.join('.'), ...MAKING_LIMITS });
  return data;
}

export async function make(
  kind: MakingKind,
  paths: string[],
  options: MakeOptions,
  words: Translator,
): Promise<string | undefined> {
  const { output, force = false, from, to, range = [], transport, note } = options;
  const addresses = paths.some(isAddress)
    ? new (await import('../engine/addresses.ts')).Addresses(dataFolder())
    : undefined;
  const given = paths
    .map(absolute)
    .map((path) => (isAddress(path) ? addresses!.enter({ address: path, transport }) : path));
  const { found, problems: unread } = await sourcesIn(given, options);
  if (found.length === 0 || (kind === 'merge' && unread[0]))
    throw fromProblem(unread[0] ?? { code: 'folder-empty', values: { file: paths[0]! } });
  const request = checked({
    kind,
    inputs: await inputsOf(found, options),
    ranges: [...((from ?? to) === undefined ? [] : [{ from, to }]), ...range],
    output,
    replace: force,
    recipe: recipeOf(options),
    language: words.language,
    password: await passwordIn(options.passwordFile),
    note,
  });
  const state = await runJob(request, options.keyFile, addresses, words);
  const { outputs, bundle, fingerprint } = state;
  const problems: Problem[] = [...unread, ...state.problems];
  if (outputs.length === 0 && problems.length === 1) throw fromProblem(problems[0]!);
  if (problems.length > 0) process.exitCode = 1;
  for (const problem of problems) complain(words.problem(problem));
  const notes = notesOf(state, words);
  if (options.json)
    return JSON.stringify({ outputs, bundle, fingerprint, notes, problems: problems.map(words.problem) });
  const lines = [
    ...outputs.map((made) => `${made.path}: ${made.start} – ${made.end}, ${framesOf(made, words)}`),
    ...notes,
    ...(bundle ? [words.t('cli.exported', { file: bundle }), `${words.t('integrity.signer')}: ${fingerprint}`] : []),
  ];
  return lines.map(oneLine).join('\n') || undefined;
}

export async function verify(
  path: string,
  options: { json?: boolean; passwordFile?: string },
  words: Translator,
): Promise<string> {
  const request = { kind: 'verify' as const, path: absolute(path), password: await passwordIn(options.passwordFile) };
  const { integrity, problems } = await runJob(request, undefined, undefined, words);
  if (!integrity) throw fromProblem(problems[0]!);
  const { t } = words;
  if (!integrity.intact) {
    process.exitCode = 1;
    complain(faultsOf(integrity, words).join('; '));
  }
  if (options.json) return JSON.stringify(integrity);
  const signer =
    integrity.fingerprint &&
    `${t('integrity.signer')}: ${integrity.fingerprint}\n${t(integrity.ours ? 'integrity.ours' : 'integrity.theirs')}`;
  return [verdictOf(integrity, words), signer].filter(Boolean).join('\n');
}
