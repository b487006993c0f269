import { bookmarkSchema, type Lists, listsSchema } from '../../common/api/documents.ts';
import { Store } from './store.ts';

const LISTS_VERSION = 1;

/** The kept playlist, the recent files and the bookmarks. Bookmarks are a user's own work, and have a file to themselves. */
export class KeptLists {
  readonly stores: [playlist: Store, bookmarks: Store];

  constructor(home: string) {
    this.stores = [new Store(home, 'playlist', LISTS_VERSION), new Store(home, 'bookmarks', LISTS_VERSION)];
  }

  get values(): Lists {
    const { playlist, recent } = this.stores[0].values;
    return {
      playlist: listsSchema.shape.playlist.safeParse(playlist).data ?? [],
      recent: listsSchema.shape.recent.safeParse(recent).data ?? [],
      bookmarks: this.#stored().flatMap((each) => bookmarkSchema.safeParse(each).data ?? []),
    };
  }

  /** A stored bookmark that makes no sense to this version is kept as it is. */
  update({ bookmarks, ...rest }: Partial<Lists>): void {
    if (Object.keys(rest).length > 0) this.stores[0].update(rest);
    if (bookmarks)
      this.stores[1].update({
        bookmarks: [...bookmarks, ...this.#stored().filter((each) => !bookmarkSchema.safeParse(each).success)],
      });
  }

  #stored(): unknown[] {
    const { bookmarks } = this.stores[1].values;
    return Array.isArray(bookmarks) ? bookmarks : [];
  }
}
