// npm run bench -- [NAME...] [--rounds N] [--json]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { DOWNLOAD_BENCHMARKS } from './downloads.ts';
import { benchFisheye } from './fisheye.ts';
import { benchIdle, benchLaunch } from './footprint.ts';
import { benchIndex } from './indexing.ts';
import { benchLength } from './length.ts';
import { LIBRARY_BENCHMARKS } from './library.ts';
import { benchDelay, benchLiveWall, benchRelay, benchViewers } from './live.ts';
import { benchBesidePlay, benchClip, benchConvert, benchJobMemory, benchMerge } from './making.ts';
import { benchReverse, benchSeek, benchStepBack } from './moving.ts';
import { benchRecord } from './recording.ts';
import { type Finding, isMet, print } from './report.ts';
import { benchMotion, benchPlaylist, benchRepeat } from './review.ts';
import { benchGrowth, benchWall, WALLS } from './wall.ts';

const BENCHMARKS: Record<string, (rounds: number) => Promise<Finding>> = {
  ...Object.fromEntries(
    Object.keys(WALLS).map((name) => [name, (rounds: number) => benchWall(name as keyof typeof WALLS, rounds)]),
  ),
  growth: benchGrowth,
  'step-back-h264': (rounds) => benchStepBack('h264', rounds),
  'step-back-h265': (rounds) => benchStepBack('h265', rounds),
  reverse: benchReverse,
  seek: benchSeek,
  launch: benchLaunch,
  idle: benchIdle,
  length: benchLength,
  index: benchIndex,
  motion: benchMotion,
  repeat: benchRepeat,
  playlist: benchPlaylist,
  delay: benchDelay,
  '16-live': benchLiveWall,
  relay: benchRelay,
  viewers: benchViewers,
  fisheye: benchFisheye,
  clip: benchClip,
  merge: benchMerge,
  convert: benchConvert,
  'beside-play': benchBesidePlay,
  'job-memory': benchJobMemory,
  record: benchRecord,
  ...LIBRARY_BENCHMARKS,
  ...DOWNLOAD_BENCHMARKS,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, json: { type: 'boolean' } },
});
const names = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name)) || !/^[1-9]\d*$/.test(values.rounds)) {
  console.error(`Usage: npm run bench -- [${Object.keys(BENCHMARKS).join('|')}]... [--rounds N] [--json]`);
  process.exit(2);
}

console.error(
  `${availableParallelism()} cores of ${cpus()[0]?.model}. The first run takes some minutes to encode its footage.`,
);
const findings: Finding[] = [];
for (const name of names) {
  findings.push(await BENCHMARKS[name]!(Number(values.rounds)));
  if (!values.json) print(findings.at(-1)!);
}
if (values.json) console.log(JSON.stringify(findings));
process.exitCode = findings.every(({ goals }) => goals.every(isMet)) ? 0 : 1;
