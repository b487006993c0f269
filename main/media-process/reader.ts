import { bytesOf, type MediaRequest, packFrames } from '../../common/api/media-link.ts';
import { toProblem, YaguraError } from '../../common/errors.ts';
import { Queue } from '../../common/queue.ts';
import type { Source } from '../../common/recording.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { FrameDecoder, type Packets } from '../../media/decode/frame-decoder.ts';
import { PicturePacker } from '../../media/decode/picture-packer.ts';
import type { Playable, SoundSource } from '../../media/playable.ts';
import type { LinkReader, Send } from './link.ts';
import type { Turns } from './turns.ts';

export interface Workshop {
  scaler: Scaler;
  turns: Turns;
  log: (text: string) => void;
}

type RequestOf<Op> = Extract<MediaRequest, { op: Op }>;

interface Tools {
  recording: Playable;
  decoder: FrameDecoder;
  packer: PicturePacker;
  packets: Packets;
  sound: SoundSource;
}

/** One recording as one tile has it open. Pictures, packets and sound each have a queue, so none waits for another. */
export class Reader implements LinkReader {
  readonly #id: number;
  readonly #source: Source;
  readonly #workshop: Workshop;
  readonly #send: Send;
  readonly #queues = { index: new Queue(), picture: new Queue(), packets: new Queue(), sound: new Queue() };
  readonly #tools: Promise<Tools>;
  #wanted = new AbortController();
  #closed = false;

  constructor(id: number, source: Source, open: () => Promise<Playable>, workshop: Workshop, send: Send) {
    this.#id = id;
    this.#source = source;
    this.#workshop = workshop;
    this.#send = send;
    this.#tools = this.#open(open);
    this.#run('index', async ({ recording }) => {
      do {
        const { lists, body } = packFrames(recording.table.data);
        await send({ op: 'index', reader: id, info: recording.info, frames: lists }, body);
      } while (!this.#closed && (await recording.grow()));
    });
  }

  handle(request: MediaRequest): void {
    if (request.op === 'picture') this.#picture(request);
    else if (request.op === 'packets') this.#packets(request);
    else if (request.op === 'sound') this.#sound(request);
    else if (request.op === 'cancel') this.#cancel();
  }

  #picture({ id, frame, look, threads }: RequestOf<'picture'>): void {
    const { signal } = this.#wanted;
    this.#run('picture', async ({ recording, decoder, packer }) => {
      // After a restart the page may know of frames that are not indexed again yet.
      if (frame >= recording.table.count) await this.#queues.index.add(() => Promise.resolve());
      const { table, video } = recording;
      try {
        const picture = await this.#inTurn(async () => {
          signal.throwIfAborted();
          const decoded = video && frame < table.count && (await decoder.decode(frame, { ...look, threads, signal }));
          return decoded ? packer.pack(decoded, video, look) : null;
        });
        if (!signal.aborted)
          await this.#send({ op: 'picture', id, size: picture?.size ?? null }, picture ? [picture.bytes] : []);
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    });
  }

  /** Drops every picture asked for so far. */
  #cancel(): void {
    this.#wanted.abort();
    this.#wanted = new AbortController();
  }

  #packets({ id, from, count }: RequestOf<'packets'>): void {
    this.#run('packets', async ({ recording, packets }) => {
      if (from >= recording.table.data.packetCount) await this.#queues.index.add(() => Promise.resolve());
      const body = from < recording.table.data.packetCount ? await this.#inTurn(() => packets.read(from, count)) : [];
      await this.#send({ op: 'packets', id, sizes: body.map((packet) => packet.length) }, body);
    });
  }

  #sound({ id, fromMs, lengthMs }: RequestOf<'sound'>): void {
    this.#run('sound', async ({ sound }) => {
      // Sound that cannot be decoded is no reason to stop the picture.
      const samples = await this.#inTurn(() => sound.read(fromMs, lengthMs)).catch((error: unknown) => {
        this.#workshop.log(`No sound from ${this.#source.path}: ${String(error)}`);
        return new Float32Array(0);
      });
      await this.#send({ op: 'sound', id }, [bytesOf(samples)]);
    });
  }

  /** Native objects are freed only when no queue is using them. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#wanted.abort();
    await Promise.all(Object.values(this.#queues).map((queue) => queue.add(() => Promise.resolve())));
    const tools = await this.#tools.catch(() => null);
    if (!tools) return;
    tools.packer[Symbol.dispose]();
    await tools.packets.close();
    for (const tool of [tools.decoder, tools.sound, tools.recording]) await tool[Symbol.asyncDispose]();
  }

  async #open(open: () => Promise<Playable>): Promise<Tools> {
    const recording = await open();
    return {
      recording,
      decoder: new FrameDecoder(recording),
      packer: new PicturePacker(this.#workshop.scaler),
      packets: recording.packets(),
      sound: recording.sound(),
    };
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#workshop.turns.take(this.#source, work);
  }

  #run(queue: 'index' | 'picture' | 'packets' | 'sound', work: (tools: Tools) => Promise<void>): void {
    void this.#queues[queue].add(async () => {
      try {
        const tools = await this.#tools;
        if (!this.#closed) await work(tools);
      } catch (error) {
        if (this.#closed) return;
        this.#closed = true;
        this.#workshop.log(
          `${this.#source.path}: ${error instanceof Error && !(error instanceof YaguraError) ? error.stack : String(error)}`,
        );
        await this.#send({ op: 'failed', reader: this.#id, problem: toProblem(error) });
      }
    });
  }
}
