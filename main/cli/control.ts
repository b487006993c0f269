import { type CommandId, COMMANDS, listCommands, parseCommand } from '../../common/api/commands.ts';
import { hasCode, YaguraError } from '../../common/errors.ts';
import type { Translator } from '../../locales/translator.ts';
import { findEngine } from '../engine/instance.ts';
import { dataFolder } from '../paths.ts';
import { absolute } from './options.ts';

/** The window has another working folder, so paths are made whole here. */
function withAbsolutePaths(command: CommandId, args: string[]): string[] {
  const { usage } = COMMANDS[command];
  if (command === 'storage' && args[0] === 'folders') return args.map((arg, i) => (i > 0 ? absolute(arg) : arg));
  if (/^\[?SOURCE/.test(usage))
    return args.map((arg) => (command === 'share' && arg === 'desktop' ? arg : absolute(arg)));
  return /^\[?(FILE|FOLDER)/.test(usage) ? args.map((arg, i) => (i === 0 ? absolute(arg) : arg)) : args;
}

/** Runs a command in the window, and returns what to print. */
export async function control(
  command: string,
  args: string[],
  json: boolean,
  { t }: Translator,
): Promise<string | undefined> {
  const { id } = parseCommand(command, args);
  if (id === 'list') {
    const commands = listCommands((listed) => t(`command.${listed}`));
    return json
      ? JSON.stringify(commands)
      : commands.map(({ usage, title }) => `${`${usage} `.padEnd(36)}${title}`).join('\n');
  }
  using connection = await findEngine(dataFolder());
  if (!connection) throw new YaguraError('not-running', { folder: dataFolder() });
  if (id === 'quit') {
    // The engine may be gone before it answers.
    await connection.engine.quit().catch((error: unknown) => {
      if (hasCode(error, 'locked')) throw error;
    });
    await connection.closed;
    return json ? 'null' : undefined;
  }
  const result = await connection.engine.control(id, withAbsolutePaths(id, args));
  if (json) return JSON.stringify(result ?? null);
  return result === undefined ? undefined : JSON.stringify(result, null, 2);
}
