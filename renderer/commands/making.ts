import { isOver } from '../../common/api/jobs.ts';
import type { MakingKind } from '../../common/api/making.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import type { Mask } from '../../common/masks.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { setUi, ui } from '../app/store.ts';
import { canTake, formFor, makingOf, SOURCE_CHOICES } from '../making/form.ts';
import { refreshJobs, verify } from '../making/jobs.ts';
import { edit, listedRanges, markedFrame, markedIn, moveMark, withKey } from '../making/marks.ts';
import { start } from '../making/start.ts';
import { findTile, type Handlers, nth, requireTile, showPanel, tileHasFootage, tileHasPictures } from './command.ts';
import { positionOf } from './typed-time.ts';

const ENDS = { in: 'from', out: 'to' } as const;
const enabled = () => tileHasFootage();
const isMarked = () => tileHasFootage() && player.transport.loop !== null;
const jobAt = (number: number) => nth(ui().jobs, number, 'no-job');

/** With a path it makes that at once, as its dialog last did, and answers when it is over. */
const maker = (kind: MakingKind) => ({
  enabled: () => SOURCE_CHOICES.some((sources) => canTake(kind, sources)),
  async run(output?: string, force?: 'force') {
    const form = formFor(kind);
    if (!output) return setUi({ dialog: { kind: 'make', making: kind, form } });
    const making = makingOf(kind, form);
    const job = await start({
      ...making,
      recipe: { ...making.recipe, format: undefined },
      output,
      replace: force !== undefined,
    });
    if (job.state === 'failed') throw fromProblem(job.problems[0]!);
    return job;
  },
});

const checker = (picks: 'folder' | 'file') => (path?: string) =>
  path ? verify(path) : pickPaths({ picks, title: 'job-kind.verify', use: ([picked]) => verify(picked!) });

function changeMask(number: number, change: (mask: Mask) => Mask[]): void {
  const tile = requireTile();
  const { masks } = tile.edits;
  edit(tile, { masks: masks.toSpliced(number - 1, 1, ...change(nth(masks, number, 'no-mask'))) });
}

export const making = {
  clip: maker('clip'),
  merge: maker('merge'),
  convert: maker('convert'),
  export: maker('export'),
  verify: { run: checker('folder') },
  'verify-zip': { run: checker('file') },
  mark: {
    enabled,
    async run(word, ...time) {
      const [{ transport }, end] = [(requireTile(), player), ENDS[word]];
      const at = await positionOf(time.join(' '), transport, end === 'to');
      const wanted = { ...(transport.loop ?? transport.extent!), [end]: at };
      if (wanted.to <= wanted.from && end === 'to') throw new YaguraError('bad-range');
      transport.loop = wanted.to > wanted.from ? wanted : { ...transport.extent!, from: at };
      await transport.step(at - Number(end === 'to'));
    },
  },
  nudge: {
    enabled,
    run(word, frames) {
      requireTile();
      return player.transport.step(moveMark(ENDS[word], markedFrame(ENDS[word]) + frames));
    },
  },
  'preview-range': {
    enabled: isMarked,
    run: () =>
      player.transport.seek(requireTile().originMs + markedIn(requireTile()).from).then(() => player.transport.play()),
  },
  'add-range': {
    enabled: isMarked,
    async run() {
      const tile = requireTile();
      edit(tile, { ranges: [...tile.edits.ranges, markedIn(tile)] });
      await Promise.all([player.transport.setLoop(null), showPanel('clip')]);
    },
  },
  'go-to-range': {
    async run(number) {
      const { from, to } = nth(listedRanges(), number, 'no-range');
      player.transport.loop = { from, to };
      await player.transport.seek(from);
    },
  },
  'remove-range': {
    run(number) {
      const { tile, own } = nth(listedRanges(), number, 'no-range');
      edit(tile, { ranges: tile.edits.ranges.filter((each) => each !== own) });
    },
  },
  mask: {
    enabled: () => tileHasFootage() && tileHasPictures(),
    checked: () => ui().tool === 'mask',
    async run(region) {
      const tile = requireTile();
      setUi({ tool: region || ui().tool === 'mask' ? null : 'mask' });
      if (region)
        edit(tile, {
          masks: [...tile.edits.masks, withKey(tile, { shape: 'rectangle', fill: 'solid', keys: [] }, region)],
        });
      await showPanel('clip');
    },
  },
  'move-mask': {
    checked: (number) => ui().tool === 'move-mask' && ui().movedMask === number,
    run(number, region) {
      changeMask(number, (mask) => [region ? withKey(requireTile(), mask, region) : mask]);
      setUi({
        tool: region || (ui().tool === 'move-mask' && ui().movedMask === number) ? null : 'move-mask',
        movedMask: number,
      });
    },
  },
  'mask-style': {
    checked: (number, style) => Object.values(findTile()?.edits.masks[number - 1] ?? {}).includes(style),
    run: (number, style) =>
      changeMask(number, (mask) => [
        style === 'ellipse'
          ? { ...mask, shape: mask.shape === style ? 'rectangle' : style }
          : { ...mask, fill: mask.fill === style ? 'solid' : style },
      ]),
  },
  'remove-mask': { run: (number) => changeMask(number, () => []) },
  'mute-range': {
    enabled: () => isMarked() && Boolean(findTile()?.footage?.info.audio),
    run() {
      const tile = requireTile();
      edit(tile, { mutes: [...tile.edits.mutes, markedIn(tile)] });
      return showPanel('clip');
    },
  },
  'remove-mute': {
    run(number) {
      const tile = requireTile();
      const mute = nth(tile.edits.mutes, number, 'no-mask');
      edit(tile, { mutes: tile.edits.mutes.filter((each) => each !== mute) });
    },
  },
  jobs: { run: () => engine.jobs() },
  'cancel-job': { run: (number) => engine.cancelJob(jobAt(number).id) },
  'job-details': { run: (number) => setUi({ dialog: { kind: 'job', id: jobAt(number).id } }) },
  'show-job': {
    enabled: (number) => Boolean(ui().jobs[number - 1]?.outputs[0] ?? ui().jobs[number - 1]?.integrity),
    run(number) {
      const { bundle, outputs, path } = jobAt(number);
      return engine.reveal(bundle ?? outputs[0]?.path ?? path);
    },
  },
  'clear-jobs': { enabled: () => ui().jobs.some(isOver), run: () => engine.clearJobs().then(refreshJobs) },
} satisfies Partial<Handlers>;
