import type { LibraryApi, RecordingKind } from '../../common/api/library.ts';
import type { EventQuery, SiteEvent } from '../../common/api/site.ts';
import type { Bookmark } from '../../common/api/documents.ts';
import type { HostEvents } from '../media-process/host.ts';

export interface LibrarySurroundings extends Pick<HostEvents, 'log' | 'broken'> {
  changed(): void;
  /** Each with the names of its camera as `recorded` was told them. */
  events(query: EventQuery): (SiteEvent & { camera: { device: string; channel: string } | null })[];
  bookmarks(): Bookmark[];
}

/** A file that Yagura has written, or is still writing. Its times are instants. */
export interface Recorded {
  path: string;
  /** The recording folder that it is below, which becomes one of the library's. */
  folder: string;
  device: string;
  channel: string;
  kind: RecordingKind;
  start: number;
  end: number;
  bytes: number;
}

export class Library {
  constructor(_home: string, _around: LibrarySurroundings) {}

  get api(): LibraryApi {
    return {};
  }

  /** Begins to scan and watch, a moment after the start. */
  start(): void {}

  /** It may be told of one path many times. */
  recorded(_file: Recorded): void {}

  /** Yagura has deleted it, which also goes into the log. */
  deleted(_path: string): void {}

  audit(_action: 'opened' | 'exported' | 'shared', _subject: string): void {}

  async [Symbol.asyncDispose](): Promise<void> {}
}
