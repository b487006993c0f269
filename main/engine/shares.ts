import { randomBytes, randomUUID } from 'node:crypto';
import { parseAddress, PUSH_SCHEMES } from '../../common/address.ts';
import { LIVE_LIMITS, type ShareRequest, type ShareState, showsDesktop } from '../../common/api/live.ts';
import { type Problem, toProblem, YaguraError } from '../../common/errors.ts';
import type { SharePlan } from '../../streaming/share/sharing.ts';
import type { LiveHost } from '../media-process/host.ts';
import type { Addresses } from './addresses.ts';

interface Listed {
  plan: SharePlan;
  state: ShareState;
}

/** A name as far as it fits in an address, and 120 random bits unless it is to be `plain`. */
function keyFor({ name, plain }: ShareRequest): string {
  const slug = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w-]+/g, '-')
    .replace(/^-+|-+$/g, '')
    .slice(0, 40);
  if (plain && !slug) throw new YaguraError('share-name', { name });
  return plain ? slug : [slug, randomBytes(15).toString('hex')].filter(Boolean).join('-');
}

/** The list of shares. They run in the live process, and come back at the same addresses if that does. */
export class Shares {
  readonly #host: LiveHost;
  readonly #addresses: Addresses;
  readonly #listed = new Map<string, Listed>();
  readonly #starting = new Map<string, SharePlan>();

  constructor(host: LiveHost, addresses: Addresses) {
    this.#host = host;
    this.#addresses = addresses;
  }

  async start(request: ShareRequest): Promise<ShareState> {
    if (this.#running.length >= LIVE_LIMITS.shares)
      throw new YaguraError('too-many-shares', { limit: LIVE_LIMITS.shares });
    const { source, push } = request;
    return this.#run({
      ...request,
      id: randomUUID(),
      key: keyFor(request),
      createdAt: Date.now(),
      access: source.kind === 'live' ? this.#addresses.access(source) : undefined,
      push: push ? parseAddress(push, {}, PUSH_SCHEMES) : undefined,
    });
  }

  async stop(id: string, problem: Problem | null = null): Promise<void> {
    const listed = this.#find(id);
    this.#starting.delete(id);
    if (listed.state.state === 'stopped') return;
    listed.state = { ...listed.state, state: 'stopped', problem, viewers: 0, bitRate: 0, converting: [] };
    await this.#host.call(listed.plan.name, (live) => live.stopShare(id));
  }

  async resume(id: string): Promise<void> {
    const { plan } = this.#find(id);
    if (plan.source.kind === 'picked') throw new YaguraError('pick-again');
    if (this.#starting.has(id)) return;
    await this.stop(id);
    await this.#run(plan);
  }

  async delete(id: string): Promise<void> {
    await this.stop(id);
    this.#listed.delete(id);
  }

  async states(): Promise<ShareState[]> {
    const running = this.#running.length > 0 ? await this.#host.call('', (live) => live.shares()).catch(() => []) : [];
    for (const listed of this.#running) listed.state = running.find(({ id }) => id === listed.plan.id) ?? listed.state;
    return [...this.#listed.values()].map(({ state }) => state);
  }

  /** With no window left, nothing would show that they run. */
  async stopDesktops(): Promise<void> {
    for (const [id, { source }] of this.#starting)
      if (showsDesktop({ kind: source.kind, state: 'waiting' })) this.#starting.delete(id);
    for (const { plan, state } of this.#running) if (showsDesktop(state)) await this.stop(plan.id);
  }

  /** After the live process has died. */
  async restore(): Promise<void> {
    const again = async ({ plan, state }: Listed) => {
      if (plan.source.kind === 'picked' || state.state === 'ended') return this.stop(plan.id);
      await this.#run(plan).catch((error: unknown) => this.stop(plan.id, toProblem(error)));
    };
    await Promise.allSettled(this.#running.map(again));
  }

  get #running(): Listed[] {
    return [...this.#listed.values()].filter(({ state }) => state.state !== 'stopped');
  }

  #find(id: string): Listed {
    const listed = this.#listed.get(id);
    if (!listed) throw new YaguraError('cancelled');
    return listed;
  }

  /** One that is stopped while it starts is stopped again as soon as it runs. */
  async #run(plan: SharePlan): Promise<ShareState> {
    this.#starting.set(plan.id, plan);
    try {
      const { state, ports } = await this.#host.call(plan.name, (live) => live.startShare(plan));
      if (this.#starting.has(plan.id)) {
        this.#listed.set(plan.id, { plan: { ...plan, earlier: ports }, state });
        return state;
      }
      await this.#host.call(plan.name, (live) => live.stopShare(plan.id));
      throw new YaguraError('cancelled');
    } finally {
      this.#starting.delete(plan.id);
    }
  }
}
