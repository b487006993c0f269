import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Size } from '../../common/picture.ts';
import { CELLS, readBand, type Stamp } from './barcode.ts';
import { familyOf } from './processes.ts';

/** Each camera's millisecond on screen. */
export type Showing = Record<number, number>;

interface Band {
  y: number;
  left: number;
  width: number;
}

const PIXEL_BYTES = 4;

/** An X server whose barcodes are read from its framebuffer: what a person would see, with nothing attached. */
export class VirtualScreen {
  readonly size: Size;
  readonly display: string;
  readonly #server: ChildProcess;
  readonly #folder: string;
  readonly #file: number;
  readonly #firstPixel: number;
  readonly #row: Buffer;
  readonly #started: number[] = [];
  #bands: Band[] = [];

  private constructor(size: Size, server: ChildProcess, folder: string, display: string) {
    this.size = size;
    this.display = display;
    this.#server = server;
    this.#folder = folder;
    this.#file = openSync(join(folder, 'Xvfb_screen0'), 'r');
    // An XWD file: a header that gives its own length, 12 bytes for each colour, then rows of blue, green, red, 0.
    const header = Buffer.alloc(100);
    readSync(this.#file, header, 0, header.length, 0);
    this.#firstPixel = header.readUInt32BE(0) + header.readUInt32BE(76) * 12;
    this.#row = Buffer.alloc(header.readUInt32BE(48));
  }

  static async open(size: Size): Promise<VirtualScreen> {
    const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'yagura-screen-'));
    // Left to itself the server restarts when its last client leaves, and turns away whoever comes meanwhile.
    const args = [
      '-displayfd',
      '1',
      '-noreset',
      '-nocursor',
      '-screen',
      '0',
      `${size.width}x${size.height}x24`,
      '-fbdir',
      folder,
    ];
    const server = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
    const [number] = (await once(server.stdout, 'data')) as [Buffer];
    return new VirtualScreen(size, server, folder, `:${number.toString().trim()}`);
  }

  start(program: string, args: string[], env: NodeJS.ProcessEnv = {}): ChildProcess {
    const child = spawn(program, args, {
      env: { ...process.env, ...env, DISPLAY: this.display },
      stdio: 'ignore',
      detached: true,
    });
    this.#started.push(child.pid!);
    return child;
  }

  /** What was started on this screen and still runs. */
  get processes(): number[] {
    return familyOf(this.#started);
  }

  /** Waits until that many cameras show a barcode, and remembers where. */
  async locate(cameras: number, timeoutMs = 60_000): Promise<void> {
    const found = new Map<number, Band>();
    for (const deadline = Date.now() + timeoutMs; found.size < cameras; await setTimeout(50)) {
      if (Date.now() > deadline) throw new Error(`Only ${found.size} of ${cameras} cameras came on screen`);
      const rows = Array.from({ length: this.size.height >> 3 }, (_, i) => this.#bandsIn(i * 8)).flat();
      for (const [camera, same] of Map.groupBy(rows, ({ stamp }) => stamp.camera))
        found.set(camera, same[same.length >> 1]!.band);
    }
    this.#bands = [...found.values()];
  }

  showing(): Showing {
    const stamps = this.#bands.map((band) => this.#stampAt(this.#readRow(band.y), band));
    return Object.fromEntries(stamps.flatMap((stamp) => (stamp ? [[stamp.camera, stamp.ms]] : [])));
  }

  async watch(lengthMs: number): Promise<{ atMs: number; showing: Showing }[]> {
    const samples = [];
    for (const end = performance.now() + lengthMs; performance.now() < end; await setTimeout(10)) {
      samples.push({ atMs: performance.now(), showing: this.showing() });
    }
    return samples;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      for (const pid of this.processes) endProcess(pid, signal);
      for (let tries = 0; tries < 20 && this.processes.length > 0; tries++) await setTimeout(50);
    }
    this.#server.kill();
    await once(this.#server, 'exit');
    closeSync(this.#file);
    rmSync(this.#folder, { recursive: true });
  }

  #readRow(y: number): Buffer {
    readSync(this.#file, this.#row, 0, this.#row.length, this.#firstPixel + y * this.#row.length);
    return this.#row;
  }

  #stampAt(row: Buffer, { left, width }: Band): Stamp | null {
    return readBand((cell) => row[Math.floor(left + ((cell + 0.5) * width) / CELLS) * PIXEL_BYTES + 1]!);
  }

  /** A band runs from where magenta begins to where the next green ends. */
  #bandsIn(y: number): { band: Band; stamp: Stamp }[] {
    const row = this.#readRow(y);
    const marker = (x: number) => {
      const [blue = 0, green = 0, red = 0] = [row[x * PIXEL_BYTES], row[x * PIXEL_BYTES + 1], row[x * PIXEL_BYTES + 2]];
      if (Math.min(red, blue) > 150 && green < 100) return 'magenta';
      return Math.max(red, blue) < 100 && green > 150 ? 'green' : null;
    };
    const found = [];
    for (let x = 0, left = -1, before = marker(-1); x <= this.size.width; x++) {
      const here = marker(x);
      const band = { y, left, width: x - left };
      const stamp = before === 'green' && here !== 'green' && left >= 0 && this.#stampAt(row, band);
      if (stamp) found.push({ band, stamp });
      if (here === 'magenta' && before !== 'magenta') left = x;
      before = here;
    }
    return found;
  }
}

function endProcess(pid: number, signal: string): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended by itself since it was listed.
  }
}
