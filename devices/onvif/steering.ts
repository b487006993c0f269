import { STEER_LEASE_MS, STILL, type Velocity } from '../../common/api/devices.ts';
import { hasCode } from '../../common/errors.ts';
import type { Request } from './requests.ts';
import type { Session } from './session.ts';
import { escaped } from './xml.ts';

/** The camera stops by itself after this, should Yagura or the network fail. */
const MOVE_TIMEOUT_MS = 3000;
const STOP_ATTEMPTS = 3;
/** A stop waits behind the move before it, so that must not take long. */
const PATIENCE = { patienceMs: 3000 };

const rounded = (speed: number): number => Number(speed.toFixed(3));

/** Moves one camera. Requests go one at a time, so a stop cannot overtake its move, and only the latest wish is sent. */
export class Steering {
  readonly #session: () => Session;
  readonly #profileToken: string;
  readonly #token: string;
  /** What may be moving. A request that failed may still have arrived. */
  readonly #moving = { turn: false, zoom: false, focus: false };
  #wanted = STILL;
  #next: Promise<void> | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #lease: NodeJS.Timeout | undefined;

  constructor(session: () => Session, profile: string, source: string) {
    this.#session = session;
    this.#profileToken = escaped(profile);
    this.#token = escaped(source);
  }

  steer(velocity: Velocity): Promise<void> {
    this.#wanted = velocity;
    clearTimeout(this.#lease);
    if (Object.values(velocity).some(Boolean))
      this.#lease = setTimeout(() => void this.steer(STILL).catch(() => undefined), STEER_LEASE_MS);
    if (!this.#next) {
      this.#next = this.#last.then(() => ((this.#next = undefined), this.#send(this.#wanted)));
      this.#last = this.#next.catch(() => undefined);
    }
    return this.#next;
  }

  /** A failure of the one must not keep the other from stopping. */
  #send(velocity: Velocity): Promise<void> {
    return this.#moveHead(velocity).finally(() => this.#moveFocus(velocity));
  }

  async #moveHead({ pan, tilt, zoom }: Velocity): Promise<void> {
    const [moving, profileToken] = [this.#moving, this.#profileToken];
    // An axis that is left out goes on as it was, and a camera without it may refuse to hear of it.
    const axes = { turn: pan !== 0 || tilt !== 0 || moving.turn, zoom: zoom !== 0 || moving.zoom };
    if (pan || tilt || zoom) {
      Object.assign(moving, axes);
      const speeds = { x: rounded(pan), y: rounded(tilt), zoom: rounded(zoom) };
      const only = { onlySendPanTilt: !axes.zoom, onlySendZoom: !axes.turn };
      await this.#ask((cam, done) =>
        cam.continuousMove({ profileToken, ...speeds, ...only, timeout: MOVE_TIMEOUT_MS }, done),
      );
    } else if (axes.turn || axes.zoom) {
      Object.assign(moving, { turn: false, zoom: false });
      await this.#stop((cam, done) => cam.stop({ profileToken, panTilt: axes.turn, zoom: axes.zoom }, done));
    }
  }

  async #moveFocus({ focus }: Velocity): Promise<void> {
    const [moved, token] = [this.#moving.focus, this.#token];
    this.#moving.focus = focus !== 0;
    if (focus) await this.#ask((cam, done) => cam.imagingMove({ token, continuous: { speed: rounded(focus) } }, done));
    else if (moved) await this.#stop((cam, done) => cam.imagingStop({ token }, done));
  }

  async #stop(request: Request): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return void (await this.#ask(request));
      } catch (error) {
        if (attempt === STOP_ATTEMPTS || hasCode(error, 'device-lacks')) throw error;
      }
    }
  }

  #ask(request: Request): Promise<unknown> {
    return this.#session().ask(request, PATIENCE);
  }
}
