import { CommanderError } from 'commander';
import { withoutPasswords } from '../../common/address.ts';
import { type ErrorCode, toProblem } from '../../common/errors.ts';
import { createProgram } from './program.ts';
import { oneLine, translatorFor } from './words.ts';

const WRONG_USAGE: ErrorCode[] = [
  'unknown-command',
  'bad-arguments',
  'bad-time',
  'ambiguous-time',
  'bad-offset',
  'out-of-range',
  'option-conflict',
  'option-needs',
  'unknown-ending',
  'odd-size',
  'job-field',
  'download-field',
  'download-nothing',
  'search-service',
  'template-field',
  'pattern-range',
];

async function run(args: string[]): Promise<number> {
  const words = translatorFor(args);
  try {
    await createProgram(words).parseAsync(args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const problem = toProblem(error);
    console.error(`yagura: ${oneLine(withoutPasswords(words.problem(problem)))}`);
    return WRONG_USAGE.includes(problem.code) ? 2 : 1;
  }
}

const flushed = (stream: NodeJS.WriteStream) => new Promise((resolve) => stream.write('', resolve));

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on('error', () => undefined);
const code = await run(process.argv.slice(2));
await Promise.all([process.stdout, process.stderr].map(flushed));
process.exit(code);
