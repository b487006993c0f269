import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { WebSocket } from 'ws';
import { ENGINE_ARGUMENTS } from '../../common/api/engine-arguments.ts';
import type { EngineApi, Expansion, Launch, WindowApi } from '../../common/api/engine.ts';
import type { Remote } from '../../common/api/rpc.ts';
import { chooseLanguage } from '../../common/api/settings.ts';
import type { DeviceEntry } from '../../common/api/site.ts';
import { hasCode, type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import { isAddress } from '../../common/recording.ts';
import { createTranslator, type Translator } from '../../locales/translator.ts';
import { checksums } from '../../media/checksum.ts';
import { writeError } from '../../media/file.ts';
import { type MediaHost, ProcessHost } from '../media-process/host.ts';
import { version } from '../paths.ts';
import { Cameras } from './cameras.ts';
import { usualCaptureFolder } from './captures.ts';
import { Corrections } from './corrections.ts';
import { DownloadQueue } from './download-queue.ts';
import { browse, places } from './folders.ts';
import { Guard } from './guard.ts';
import type { Handlers } from './handlers.ts';
import { announce, socketRpc, withdraw } from './instance.ts';
import { Jobs } from './jobs.ts';
import { readKeyFile } from './keys.ts';
import { Library } from './library.ts';
import { KeptLists } from './lists.ts';
import { Log } from './log.ts';
import { Recovery } from './recovery.ts';
import { reviewApi } from './review.ts';
import { listen } from './server.ts';
import { readSettings, SETTINGS_VERSION } from './settings.ts';
import { wholeAddress } from './site/devices.ts';
import { Site } from './site/site.ts';
import { Store } from './store.ts';
import { Streams } from './streams.ts';
import { Windows } from './windows.ts';

const EARLY_MS = 10_000;
const TAKES_ADDRESSES =
  /^(add|open|remove|share|(open|forget)-address|(add|new)-device|record.*|stop-recording|trigger)$/;

/** The part of Yagura that can read files: one for each data folder, with or without a window. */
export class Engine {
  readonly windows = new Windows();
  readonly log: Log;
  isQuitting = false;
  readonly #home: string;
  readonly #guard = new Guard();
  readonly #settings: Store;
  readonly #corrections: Corrections;
  readonly #cameras: Cameras;
  readonly #lists: KeptLists;
  readonly #media: MediaHost;
  readonly #streams: Streams;
  readonly #jobs: Jobs;
  readonly #recovery: Recovery;
  readonly #library: Library;
  readonly #site: Site;
  readonly #downloads: DownloadQueue;
  readonly #quit = Promise.withResolvers<undefined>();
  #server: Server | undefined;
  #launch: Launch = { paths: [] };
  /** A launch's files are looked through while its window starts. */
  #early: { asked: string; at: number; expansion: Promise<Expansion> } | undefined;
  #demo: Promise<string[]> | undefined;

  private constructor(home: string, words: Translator) {
    this.#home = home;
    this.#settings = new Store(home, 'settings', SETTINGS_VERSION);
    this.#corrections = new Corrections(home);
    this.#cameras = new Cameras(home);
    this.#lists = new KeptLists(home);
    this.#recovery = new Recovery(home);
    this.log = new Log(home);
    const events = {
      log: (text: string) => this.log.write('error', text),
      broken: (problem: Problem) => void this.windows.newest?.report.asEvent(toProblem(problem)),
    };
    this.#media = new ProcessHost('media', home, {
      ...events,
      demoProgress: (done) => void this.windows.newest?.demoProgress.asEvent(done),
      motionProgress: (source, done) => void this.windows.newest?.motionProgress.asEvent(source, done),
    });
    this.#streams = new Streams(home, { ...events, died: () => void this.#site.recordings.resume() });
    this.#library = new Library(home, {
      ...events,
      changed: () => void this.windows.newest?.libraryChanged.asEvent(),
      events: (query) => this.#site.namedEvents(query),
      bookmarks: () => this.#lists.values.bookmarks,
    });
    this.#site = new Site(home, {
      log: events.log,
      streams: this.#streams,
      library: this.#library,
      eventDays: () => readSettings(this.#settings.values).eventDays,
      changed: () => void this.windows.newest?.siteChanged.asEvent(),
      deleted: (path) => [this.#library, this.#downloads].forEach((each) => each.deleted(path)),
      happened: (event) => {
        void this.windows.newest?.happened.asEvent(event);
        if (event.kind === 'disk' && event.problem) this.#downloads.tell(event.problem);
      },
    });
    this.#streams.listen(this.#site.events);
    this.#jobs = new Jobs(home, { ...events, ...this.#streams.addresses.events }, true);
    this.#jobs.on('changed', (job) => {
      void this.windows.newest?.jobChanged.asEvent(job);
      if (job.state === 'done' && job.kind !== 'verify') this.#library.audit('exported', job.path);
    });
    this.#downloads = new DownloadQueue(home, {
      ...events,
      jobs: this.#jobs,
      recorders: this.#site.recorders,
      addToLibrary: (folder) => this.#library.api.addToLibrary(folder),
      words: () => createTranslator(chooseLanguage(readSettings(this.#settings.values).language, words.language)),
      popUp: (name, problem) => void this.windows.newest?.downloadTrouble.asEvent(name, problem),
      changed: (summary) => void this.windows.newest?.downloadsChanged.asEvent(summary),
    });
    this.windows.on(
      'closed',
      () => void (this.windows.newest ?? this.#streams.shares.stopDesktops().catch(() => undefined)),
    );
  }

  static async start(home: string, words: Translator): Promise<Engine> {
    let engine: Engine;
    try {
      engine = new Engine(home, words);
    } catch (error) {
      throw writeError(home, error);
    }
    engine.#media.start();
    engine.#server = await listen(engine.#guard, {
      rpc: (socket) => engine.#serve(socket),
      media: (handover, socket, live) => (live ? engine.#streams.host : engine.#media).handOver(handover, socket),
      refusal: () => words.t('cli.refused'),
    });
    announce(home, engine.#port, engine.#guard.secret);
    engine.#site.start();
    engine.#library.start();
    engine.#downloads.start();
    engine.log.write('info', `Yagura ${version()} started on Node ${process.version}, ${process.platform}`);
    return engine;
  }

  /** Resolves when someone has asked Yagura to quit. */
  get quitting(): Promise<undefined> {
    return this.#quit.promise;
  }

  /** It has work to go on with when its window closes. */
  get hasWork(): boolean {
    const { busy, armed } = this.#downloads.summary;
    return this.#site.recordings.isArmed || armed || busy > 0;
  }

  quit(): void {
    this.isQuitting = true;
    const end = () => this.#quit.resolve(undefined);
    // An engine with no window must not take what a crash left for the next.
    (this.windows.newest ? this.#recovery.close() : Promise.resolve()).then(end, end);
  }

  /** An address that opens one window, which then does what `launch` says. */
  address(launch: Launch): string {
    this.#launch = this.#cleaned(launch);
    const asked: [string[], boolean] = [
      this.#launch.paths,
      readSettings(this.#settings.values).joinFiles && !launch.separate,
    ];
    if (!this.windows.newest && launch.paths.length > 0 && !this.#launch.paths.some(isAddress)) {
      this.#early = { asked: JSON.stringify(asked), at: performance.now(), expansion: this.#expand(...asked) };
      this.#early.expansion.catch(() => undefined);
    }
    return `http://127.0.0.1:${this.#port}/?ticket=${this.#guard.issueTicket()}`;
  }

  async addKeys(keys: string[]): Promise<void> {
    this.#jobs.addKeys(keys);
    await Promise.all([this.#media, this.#streams.host, this.#library].map((host) => host.addKeys(keys)));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    withdraw(this.#home);
    await this.#downloads[Symbol.asyncDispose]();
    await Promise.all([this.#jobs, this.#site].map((part) => part[Symbol.asyncDispose]()));
    await this.#library[Symbol.asyncDispose]();
    this.#media[Symbol.dispose]();
    this.#streams[Symbol.dispose]();
    this.#server?.close();
    this.log.write('info', 'Stopped');
    await this.log.close();
  }

  get #port(): number {
    return (this.#server!.address() as AddressInfo).port;
  }

  /** No page is given a password. */
  #cleaned(launch: Launch): Launch {
    const paths = launch.paths.map((path) => this.#streams.addresses.cleaned(path, launch.transport));
    if (paths.some(isAddress)) this.#streams.host.start();
    return { ...launch, paths };
  }

  /** Joining looks inside files. If one of them crashes the decoder, its own tile is the place to say so. */
  async #expand(paths: string[], join: boolean): Promise<Expansion> {
    const early = this.#early;
    this.#early = undefined;
    if (early?.asked === JSON.stringify([paths, join]) && performance.now() - early.at < EARLY_MS)
      return early.expansion;
    try {
      return await this.#media.call(paths[0] ?? '', (media) => media.expand(paths, join));
    } catch (error) {
      if (join && hasCode(error, 'decoder-crashed')) return this.#expand(paths, false);
      throw error;
    }
  }

  #serve(socket: WebSocket): void {
    const api = this.#api(() => caller);
    const checked = Object.entries(ENGINE_ARGUMENTS).map(([name, schema]) => [
      name,
      (...given: unknown[]) => {
        const args = schema.parse(given);
        this.#site.lock.check(name as keyof EngineApi, args);
        return (api[name as keyof EngineApi] as (...args: unknown[]) => unknown)(...args);
      },
    ]);
    const caller = socketRpc<WindowApi>(socket, Object.fromEntries(checked) as object, (error, method) => {
      if (!(error instanceof YaguraError)) this.log.write('error', `${method}: ${(error as Error).stack}`);
    });
    socket.on('close', () => this.windows.remove(caller));
  }

  #api(caller: () => Remote<WindowApi>): Handlers<EngineApi> {
    return {
      ...reviewApi(this.#media, this.#streams, this.#lists, this.#cameras),
      ...this.#streams.api,
      ...this.#jobs.api,
      ...this.#site.api,
      ...this.#library.api,
      ...this.#downloads.api,
      startShare: async (request) => {
        const share = await this.#streams.shares.start(request);
        this.#library.audit('shared', share.name);
        return share;
      },
      hello: () => {
        const recovered = this.windows.newest ? null : this.#recovery.take();
        this.windows.add(caller());
        this.#downloads.announce();
        return {
          version: version(),
          launch: this.#launch,
          settings: readSettings(this.#settings.values),
          lists: this.#lists.values,
          usualCaptureFolder: usualCaptureFolder(),
          setAside: [
            this.#settings,
            this.#corrections.store,
            this.#cameras.store,
            this.#site.store,
            ...this.#lists.stores,
            ...this.#streams.addresses.stores,
          ].flatMap((store) => store.setAside ?? []),
          logFile: this.log.file,
          recovered,
        };
      },
      goodbye: () => {
        this.windows.excuse(caller());
        return this.#recovery.keep(null);
      },
      keepWorkspace: (workspace) => this.#recovery.keep(workspace),
      saveSettings: (changes) => this.#settings.update(changes),
      expand: (paths, join) => this.#expand(this.#cleaned({ paths }).paths, join),
      browse,
      places,
      correction: (source) => this.#corrections.get(source),
      saveCorrection: (source, correction) => this.#corrections.set(source, correction),
      addKeys: (keys) => this.addKeys(keys),
      addKeyFile: async (path) => this.addKeys(await readKeyFile(path)),
      checksums,
      makeDemo: () =>
        (this.#demo ??= this.#media.call('demo', (media) => media.makeDemo()).finally(() => (this.#demo = undefined))),
      log: (level, text) => this.log.write(level, `window: ${text}`),
      enterAddress: (entry) => this.#streams.addresses.enter(entry, this.#site.lock.state === 'locked'),
      control: async (command, given) => {
        const args = given.map((arg, i) => {
          const isHost = (command === 'add-device' && i === 1) || command === 'new-device';
          const whole = isHost
            ? wholeAddress({ kind: i === 1 ? (given[0] as DeviceEntry['kind']) : 'onvif', address: arg })
            : arg;
          return TAKES_ADDRESSES.test(command) ? this.#streams.addresses.cleaned(whole) : arg;
        });
        const unattended = (await this.windows.find()) ? null : this.#site.unattended(command, args);
        return unattended ?? (await this.windows.require()).run(command, args);
      },
      present: async (launch) => {
        const window = await this.windows.find();
        await window?.launch(this.#cleaned(launch));
        return window ? null : this.address(launch);
      },
      address: (launch) => this.address(launch),
      quit: () => this.quit(),
    };
  }
}
