// Runs on the audio thread, which has no types in the DOM's library.
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;

/** Two packets' worth. */
const BATCH = 320;

class Microphone extends AudioWorkletProcessor {
  readonly #samples: number[] = [];

  process([input]: Float32Array[][]): boolean {
    for (const level of input?.[0] ?? []) this.#samples.push(Math.round(Math.max(-1, Math.min(1, level)) * 32_767));
    while (this.#samples.length >= BATCH) this.port.postMessage(this.#samples.splice(0, BATCH));
    return true;
  }
}

registerProcessor('microphone', Microphone);
