import type { Login } from '../common/address.ts';
import type { NetworkTask } from '../common/api/download-tasks.ts';
import type { DownloadSettings } from '../common/api/downloads.ts';
import { YaguraError } from '../common/errors.ts';
import { Agents } from './net/agents.ts';
import type { Ftp } from './net/ftp.ts';
import { Gate, Throttle } from './net/limits.ts';
import { bareHost, type Trust } from './net/reach.ts';
import { FTP_SCHEMES, type Opened, readAddress, type Stretch, type Wanted, WEB_SCHEMES } from './net/remote.ts';
import { Web } from './net/web.ts';
import type { Media } from './surroundings.ts';
import { Manners } from './web/manners.ts';

export interface Limits {
  gate: Gate;
  throttle: Throttle;
  durable: boolean;
}

export interface LineParts {
  settings: () => DownloadSettings;
  limits: Limits;
  media: Media;
  isPublic: Trust['isPublic'];
  /** The certificates that the task's hosts have shown. */
  pins: Record<string, string>;
  pinned: (pins: Record<string, string>) => void;
}

/** A task's way to its servers: connections, logins, limits and manners. */
export class Line {
  readonly task: NetworkTask;
  readonly limits: Limits;
  readonly media: Media;
  readonly web: Web;
  readonly manners: Manners | undefined;
  readonly #agents: Agents;
  readonly #trust: Trust;
  readonly #named = new Set<string>();
  #ftp: Ftp | undefined;

  private constructor(
    task: NetworkTask,
    { settings, limits, media, isPublic, pins, pinned }: LineParts,
    sign?: ConstructorParameters<typeof Web>[1],
  ) {
    const { connections, bytesPerSecond, proxy = settings().proxy } = task;
    const vouches = (host: string, fingerprint: string) => {
      if (!this.#named.has(host)) return false;
      if (!Object.hasOwn(pins, host)) pinned(Object.assign(pins, { [host]: fingerprint }));
      if (pins[host] !== fingerprint) throw new YaguraError('download-repinned', { address: host });
      return true;
    };
    [this.task, this.media, this.#trust] = [task, media, { isPublic, ...(task.ownCertificate && { vouches }) }];
    this.limits = {
      durable: limits.durable,
      gate: connections ? new Gate(() => connections) : limits.gate,
      throttle: bytesPerSecond ? new Throttle(() => bytesPerSecond) : limits.throttle,
    };
    this.#agents = new Agents(this.#trust, { proxy, direct: settings().direct });
    this.web = new Web(this.#agents, sign);
    this.manners = task.kind === 'web' ? new Manners(this.web, task.pauseSeconds, () => settings().blocked) : undefined;
  }

  static async of(task: NetworkTask, parts: LineParts): Promise<Line> {
    const isS3 = task.kind === 'server' && task.protocol === 's3';
    const line = new Line(task, parts, isS3 ? (await import('./servers/s3.ts')).signer(task.region) : undefined);
    if (task.kind === 'server') {
      const { url, login } = line.name(task.address);
      if (task.protocol === 'ftp') line.#ftp = new (await import('./net/ftp.ts')).Ftp(url, login, line.#trust);
    }
    return line;
  }

  get ftp(): Ftp {
    return this.#ftp!;
  }

  /** What is taken where the filter names no kind of file. */
  get usualTypes(): string[] {
    return this.task.kind === 'web' ? ['video', 'image'] : [];
  }

  /** Reads an address that the user has given. Only such places get the task's login. */
  name(typed: string): { url: string; login: Login } {
    const { task } = this;
    const isFtp = task.kind === 'server' && task.protocol === 'ftp';
    const { url, user, password } = readAddress(typed, isFtp ? FTP_SCHEMES : WEB_SCHEMES);
    const login = {
      user: user || task.user,
      password: password || (!user || !task.user || user === task.user ? task.password : ''),
    };
    this.#named.add(bareHost(new URL(url).hostname));
    if (!isFtp) this.web.addLogin(url, login);
    return { url, login };
  }

  /** The `first` request for a file waits its turn at the site. */
  open(
    wanted: Wanted & { named?: boolean },
    stretch: Stretch | null,
    signal: AbortSignal,
    first = false,
  ): Promise<Opened> {
    const admit = this.manners?.admitter(first && !wanted.named);
    return this.#ftp ? this.#ftp.open(wanted, stretch, signal) : this.web.open(wanted, stretch, signal, { admit });
  }

  [Symbol.dispose](): void {
    this.#agents[Symbol.dispose]();
    this.#ftp?.[Symbol.dispose]();
  }
}
