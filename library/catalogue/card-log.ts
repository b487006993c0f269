import type { LogEntry } from '../../common/api/library.ts';
import { formatReading } from '../../common/time/format.ts';
import { SECOND } from '../../common/time/units.ts';

export type CardLogEntry = Pick<LogEntry, 'reading' | 'action' | 'detail'>;

export const CARD_LOG_NAME = /^log(Cur|Main)File\.bin$/i;
/** The larger of the two files has 32 MB. */
export const MOST_LOG_BYTES = 64 * 1024 * 1024;
const MOST_ENTRIES = 100_000;
const HEADER_BYTES = 32;
const SLOT_BYTES = 8;
const MARK = { text: 'RATS', bytes: 16 };

/** Nothing else tells an entry from other bytes. */
const isTime = (seconds: number): boolean =>
  seconds >= Date.UTC(2000, 0) / SECOND && seconds < Date.UTC(2100, 0) / SECOND;

/** A recorder's entries. What their types mean differs with the firmware, so they stay numbers. */
function markedEntries(log: Buffer): CardLogEntry[] {
  const entries: CardLogEntry[] = [];
  for (let at = log.indexOf(MARK.text); at >= 0 && entries.length < MOST_ENTRIES; at = log.indexOf(MARK.text, at + 1)) {
    if (at + MARK.bytes > log.length || !isTime(log.readUInt32LE(at + 8))) continue;
    const [major, minor] = [12, 14].map((field) =>
      log
        .readUInt16LE(at + field)
        .toString(16)
        .padStart(2, '0'),
    );
    entries.push({ reading: log.readUInt32LE(at + 8) * SECOND, action: 'card-entry', detail: `0x${major} 0x${minor}` });
  }
  return entries;
}

/** A camera's slots, each with when a recording began and ended. Empty ones can lie between. */
function slots(log: Buffer): CardLogEntry[] {
  const entries: CardLogEntry[] = [];
  for (let at = HEADER_BYTES; at + SLOT_BYTES <= log.length && entries.length < MOST_ENTRIES; at += SLOT_BYTES) {
    const [start, end] = [log.readUInt32LE(at), log.readUInt32LE(at + 4)];
    if (!isTime(start) || (end !== 0 && (end < start || !isTime(end)))) continue;
    const detail = end === 0 ? '' : formatReading(end * SECOND).slice(0, 19);
    entries.push({ reading: start * SECOND, action: 'card-recorded', detail });
  }
  return entries;
}

/** The entries of a Hikvision or EZVIZ card's log. The zone of their times is not known. */
export function parseCardLog(log: Buffer): CardLogEntry[] {
  const marked = markedEntries(log);
  return marked.length > 0 ? marked : slots(log);
}
