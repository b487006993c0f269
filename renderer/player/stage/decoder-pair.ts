import { messageOf } from '../../../common/errors.ts';
import type { Cue } from '../stage-api.ts';
import type { Decoder, Footage } from './decoder.ts';
import { EngineDecoder } from './engine-decoder.ts';
import type { Decoders } from './feed.ts';
import type { Link } from './link.ts';
import { PacketSource } from './packet-source.ts';
import { isReclaimed, WebDecoder, type WebSupport } from './web-decoder.ts';

/** A tile's two decoders: the browser's while it works, and the engine's. */
export class DecoderPair implements Decoders {
  readonly engine: EngineDecoder;
  #web: WebDecoder | null;
  readonly #newWeb: () => WebDecoder | null;
  readonly #footage: Footage;
  readonly #log: (text: string) => void;

  constructor(link: Link, reader: number, footage: Footage, support: WebSupport | null, log: (text: string) => void) {
    this.engine = new EngineDecoder(link, reader, footage);
    this.#newWeb = () => support && new WebDecoder(support, footage, new PacketSource(link, reader));
    this.#web = this.#newWeb();
    this.#footage = footage;
    this.#log = log;
  }

  choose({ decoding: { engineOnly, hardware }, mode, clock }: Cue): { decoder: Decoder; scarce: boolean } {
    // Indexing may come upon a second codec.
    const web = engineOnly || !this.#footage.video.webCodec ? null : this.#web;
    // Stepping, reverse and repeats hold many pictures back, which would stall a hardware decoder.
    const usable = web && (!web.support.hardware || (hardware && mode === 'play' && clock.rate > 0 && !clock.lap));
    return usable ? { decoder: web, scarce: web.support.hardware } : { decoder: this.engine, scarce: false };
  }

  giveUp(decoder: Decoder, error: unknown): boolean {
    this.#log(`The ${decoder.name} decoder failed: ${messageOf(error)}`);
    if (decoder !== this.#web) return false;
    decoder.close();
    this.#web = isReclaimed(error) ? this.#newWeb() : null;
    return true;
  }

  close(): void {
    this.#web?.close();
    this.engine.close();
  }
}
