// Only the package's protocol classes are used. Its servers keep global state, write files and let anyone publish.

declare module 'node-media-server/src/protocol/rtmp.js' {
  export interface Invocation {
    streamName?: unknown;
  }

  export default class Rtmp {
    static createMessage(tag: import('./flv.ts').Tag): Buffer;
    streamId: number;
    inChunkSize: number;
    parserPacket: { header: { length: number; stream_id: number } };
    onOutputCallback: (bytes: Buffer) => void;
    parserData(bytes: Buffer): unknown;
    packetAlloc(): void;
    controlHandler(): void;
    dataHandler(): void;
    onPublish(message: Invocation): void;
    onPlay(message: Invocation): void;
    respondPlay(): void;
    sendDataMessage(message: { cmd: string; dataObj: object }, streamId: number): void;
    sendStatusMessage(streamId: number, level: string, code: string, description: string): void;
  }
}

declare module 'node-media-server/src/protocol/flv.js' {
  const Flv: {
    createHeader(hasAudio: boolean, hasVideo: boolean): Buffer;
    createMessage(tag: import('./flv.ts').Tag): Buffer;
  };
  export default Flv;
}
