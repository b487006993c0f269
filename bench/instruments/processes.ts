import type { ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

const TICKS_PER_SECOND = 100;

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The whole machine's seconds so far: at work, and taken away by a hypervisor. No helper process escapes this. */
export function machineSeconds(): { busy: number; stolen: number } {
  const [user = 0, nice = 0, system = 0, , , irq = 0, softIrq = 0, steal = 0] = readOrEmpty('/proc/stat')
    .split(/\s+/, 9)
    .slice(1)
    .map(Number);
  return { busy: (user + nice + system + irq + softIrq) / TICKS_PER_SECOND, stolen: steal / TICKS_PER_SECOND };
}

/** The living processes that descend from those, or are in a session that one of them leads. */
export function familyOf(roots: number[]): number[] {
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({
      pid: Number(name),
      fields: readOrEmpty(`/proc/${name}/stat`)
        .replace(/^.*\) /s, '')
        .split(' '),
    }))
    .filter(({ fields }) => fields.length > 3 && fields[0] !== 'Z');
  const family = new Set(
    all.filter(({ pid, fields }) => roots.includes(pid) || roots.includes(Number(fields[3]))).map(({ pid }) => pid),
  );
  for (const parent of family) for (const { pid, fields } of all) if (Number(fields[1]) === parent) family.add(pid);
  return [...family];
}

export const commandOf = (pid: number): string => readOrEmpty(`/proc/${pid}/cmdline`).replaceAll('\0', ' ');

/** Proportional set size, so that pages which processes share count once. */
export const memoryMb = (pids: number[]): number =>
  pids.reduce(
    (sum, pid) => sum + Number(/^Pss:\s+(\d+)/m.exec(readOrEmpty(`/proc/${pid}/smaps_rollup`))?.[1] ?? 0),
    0,
  ) / 1024;

/** In the processes themselves and in the system for them. */
export const cpuSeconds = (pids: number[]): number =>
  pids
    .flatMap((pid) =>
      readOrEmpty(`/proc/${pid}/stat`)
        .replace(/^.*\) /s, '')
        .split(' ')
        .slice(11, 13),
    )
    .reduce((sum, ticks) => sum + Number(ticks) / TICKS_PER_SECOND, 0);

/** Of a process and its children, until it ends. It fails if the process does. */
export async function peakMemoryMb(child: ChildProcess): Promise<number> {
  let peak = 0;
  for (; (child.exitCode ?? child.signalCode) === null; await setTimeout(50))
    peak = Math.max(peak, memoryMb(familyOf([child.pid!])));
  if (child.exitCode !== 0) throw new Error(`${child.spawnargs.join(' ')} failed`);
  return peak;
}
