import { toNumber } from '../../common/api/command-shapes.ts';
import { usageOf } from '../../common/api/commands.ts';
import { DESKTOP, NO_RULE, ruleSchema, type Storage, storageSchema } from '../../common/api/recorder.ts';
import { YaguraError } from '../../common/errors.ts';
import { parsePeriod } from '../../common/schedule.ts';
import { toEpoch } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, openDialog, ui } from '../app/store.ts';
import { RuleDialog } from '../site/RuleDialog.tsx';
import { changing, found, recordingOf, refreshSite, site, sourceOf } from '../site/site.ts';
import { StorageDialog } from '../site/StorageDialog.tsx';
import { type Handlers, nth, unlessLocked } from './command.ts';
import type { MenuItem } from './menus.ts';

const sourceNamed = (name?: string): string => found(sourceOf(name), name);
const isByHand = (name?: string): boolean => recordingOf(sourceOf(name))?.until !== undefined;
const misused = (id: 'record-rule' | 'storage', words: string[]) =>
  new YaguraError('bad-arguments', { given: [id, ...words].join(' '), usage: usageOf(id) });

const STORAGE_WORDS: Record<string, keyof Storage | undefined> = {
  folders: 'folders',
  segment: 'segmentSeconds',
  days: 'keepDays',
  gb: 'keepGb',
  full: 'whenFull',
  warn: 'warnDays',
};

export const recorder = {
  record: {
    enabled: (name) => sourceOf(name) !== undefined && !isByHand(name),
    run: (name, seconds) => changing(engine.startRecording(sourceNamed(name), seconds ?? null)),
  },
  'stop-recording': { enabled: isByHand, run: (name) => changing(engine.stopRecording(sourceNamed(name))) },
  'record-rule': {
    enabled: (name) => sourceOf(name) !== undefined,
    run: unlessLocked((...words) => {
      const [name, mode, ...rest] = words;
      const source = sourceNamed(name);
      if (mode === undefined) return openDialog(RuleDialog, { source });
      const [beforeSeconds = NO_RULE.beforeSeconds, afterSeconds = NO_RULE.afterSeconds] =
        mode === 'events' ? rest.map(toNumber) : [];
      const rule = ruleSchema.safeParse({
        mode,
        beforeSeconds,
        afterSeconds,
        periods: mode === 'schedule' ? rest.map(parsePeriod) : [],
      }).data;
      if (!rule || (mode === 'schedule' ? rest.length === 0 : rest.length > (mode === 'events' ? 2 : 0)))
        throw misused('record-rule', words);
      return changing(engine.saveRule(source, rule));
    }),
  },
  trigger: { run: (name) => engine.trigger(sourceNamed(name)) },
  recordings: {
    async run() {
      const [room] = await Promise.all([engine.room(), refreshSite()]);
      const { sources, storage } = site();
      return {
        sources: sources.map((each) => ({ ...each, problem: each.problem && ui().words.problem(each.problem) })),
        storage,
        ...room,
      };
    },
  },
  storage: {
    run: unlessLocked((...words) => {
      const [word, ...values] = words;
      if (word === undefined) return openDialog(StorageDialog, {});
      const name = Object.hasOwn(STORAGE_WORDS, word) ? STORAGE_WORDS[word] : undefined;
      const value = name === 'folders' ? values : name === 'whenFull' ? values.join() : toNumber(values.join(' '));
      const storage = name && storageSchema.safeParse({ ...site().storage, [name]: value }).data;
      if (!storage) throw misused('storage', words);
      return changing(engine.saveStorage(storage));
    }),
  },
  protect: {
    enabled: () => player.transport.loop !== null,
    async run() {
      const [{ loop }, { lead }] = [player.transport, player];
      if (!loop || !lead) throw new YaguraError('nothing-marked');
      // Files are kept by their own times, whatever the window's clock has been corrected by.
      const instant = (positionMs: number) => toEpoch(lead.recordedAt(positionMs - lead.originMs), lead.offsetMinutes);
      await engine.protect({ from: instant(loop.from), to: instant(loop.to) });
      notify(ui().words.t('storage.now-protected'));
    },
  },
  unprotect: {
    run: async (number) => engine.unprotect(nth((await engine.room()).protections, number, 'no-protection').id),
  },
} satisfies Partial<Handlers>;

export const recorderItems = (): MenuItem[] => [
  { call: ['record'] },
  { call: ['stop-recording'] },
  { call: ['record-rule'] },
  { call: ['record-rule', DESKTOP], label: 'recorder.desktop' },
  null,
  { call: ['protect'] },
  { call: ['storage'] },
];
