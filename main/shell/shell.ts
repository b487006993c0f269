import { type ChildProcess, spawn } from 'node:child_process';
import type { Size } from '../../common/picture.ts';
import { browserCommand } from './browser.ts';
import { electronCommand } from './electron.ts';

export interface WindowOptions {
  home: string;
  size?: Size;
  /** At the screen's top left. */
  wall?: boolean;
}

export interface ShellCommand {
  program: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
}

const SHELLS = { electron: electronCommand, browser: browserCommand };
export type ShellName = keyof typeof SHELLS;
export const SHELL_NAMES = Object.keys(SHELLS) as ShellName[];

export const hasDisplay = (): boolean =>
  process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

const CLOSING_MS = 2000;

/** The program that shows the window. */
export class Shell {
  /** Its exit code, or 1 if it could not be started or was killed. */
  readonly exited: Promise<number>;
  readonly #child: ChildProcess;

  private constructor({ program, args, env }: ShellCommand) {
    // Chromium refuses to start as root with its sandbox on.
    const asRoot = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
    this.#child = spawn(program, [...args, ...asRoot], { env: { ...process.env, ...env }, stdio: 'ignore' });
    this.exited = new Promise((resolve) =>
      this.#child.on('exit', (code) => resolve(code ?? 1)).on('error', () => resolve(1)),
    );
  }

  /** Null if that shell is not on this computer. */
  static open(name: ShellName, address: string, options: WindowOptions): Shell | null {
    const command = SHELLS[name](address, options);
    return command && new Shell(command);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#child.kill();
    const force = setTimeout(() => this.#child.kill('SIGKILL'), CLOSING_MS);
    await this.exited;
    clearTimeout(force);
  }
}
