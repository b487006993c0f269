import type { DownloadSettings, NoticeKind } from '../common/api/downloads.ts';
import { fromProblem, hasCode, messageOf, type Problem, toProblem, YaguraError } from '../common/errors.ts';
import { HOUR } from '../common/time/units.ts';
import { Agents } from './net/agents.ts';
import { isPublicAddress } from './net/reach.ts';
import { cannotConnect, isCut, readAddress, SILENCE_MS, WEB_SCHEMES } from './net/remote.ts';
import { Web } from './net/web.ts';
import type { Notice, Surroundings } from './surroundings.ts';

const WEBHOOK_VERSION = 1;

function kindOf(problem: Problem): NoticeKind | null {
  const error = fromProblem(problem);
  if (isCut(error)) return 'cut';
  if (cannotConnect(error) || /login|certificate|repinned|^download-(proxy|forbidden)$|^no-stream$/.test(problem.code))
    return 'connect';
  if (
    /^(disk-full|room-short|download-no-room|download-room-short)$/.test(problem.code) ||
    problem.values.cause === 'ENOSPC'
  )
    return 'disk';
  return hasCode(error, 'write-failed', 'disk-slow', 'folder-offline')
    ? 'write'
    : problem.code === 'archive-empty'
      ? 'nothing'
      : null;
}

/** Tells of trouble by pop-up, e-mail and webhook. */
export class Notices {
  /** Why the last could not be sent. */
  problem: Problem | null = null;
  readonly #around: Pick<Surroundings, 'words' | 'popUp' | 'log'>;
  readonly #sentAt = new Map<string, number>();
  readonly #sending = new Set<Promise<unknown>>();

  constructor(around: Pick<Surroundings, 'words' | 'popUp' | 'log'>) {
    this.#around = around;
  }

  /** The same trouble of one `subject` is told once an hour, unless it could not be sent. */
  tell(name: string, subject: string, problem: Problem, settings: DownloadSettings, otherwise?: NoticeKind): void {
    const kind = kindOf(problem) ?? otherwise;
    const key = JSON.stringify([name, subject, kind]);
    if (!kind || !settings.notices.includes(kind) || performance.now() - (this.#sentAt.get(key) ?? -Infinity) < HOUR)
      return;
    this.#sentAt.set(key, performance.now());
    const notice = { kind, name, problem };
    if (settings.popUp && name) this.#around.popUp(notice);
    const ways = (['mail', 'webhook'] as const).filter((way) =>
      way === 'mail' ? settings.mail.host : settings.webhook,
    );
    const sending: Promise<unknown> = Promise.allSettled(ways.map((way) => this.send(way, notice, settings))).then(
      (results) => {
        const failure = results.find((result) => result.status === 'rejected');
        this.problem = failure ? toProblem(failure.reason) : null;
        if (failure) this.#around.log(messageOf(failure.reason));
        // Another try comes with the next such trouble, but not within five minutes.
        if (failure) this.#sentAt.set(key, performance.now() - (HOUR * 11) / 12);
        this.#sending.delete(sending);
      },
    );
    this.#sending.add(sending);
  }

  async sent(): Promise<void> {
    await Promise.all(this.#sending);
  }

  send(way: 'mail' | 'webhook', notice: Notice, settings: DownloadSettings): Promise<void> {
    return way === 'mail' ? this.#mail(notice, settings.mail) : this.#post(notice, settings);
  }

  async #mail(
    notice: Notice,
    { host, port, security, user, password, from, to }: DownloadSettings['mail'],
  ): Promise<void> {
    if (!host.trim() || !to.trim()) throw new YaguraError('notice-unset');
    const { createTransport } = await import('nodemailer');
    const transport = createTransport({
      host: host.trim(),
      port,
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      auth: user ? { user, pass: password } : undefined,
      connectionTimeout: SILENCE_MS / 2,
      greetingTimeout: SILENCE_MS / 2,
      socketTimeout: SILENCE_MS,
    });
    const recipients = to
      .normalize('NFKC')
      .split(/[,;、]/)
      .filter((each) => each.trim());
    try {
      await transport.sendMail({
        from: from || (user.includes('@') ? user : recipients[0]),
        to: recipients,
        ...this.#around.words(notice),
      });
    } catch (error) {
      throw new YaguraError('notice-failed', { address: host, cause: messageOf(error).slice(0, 200) });
    } finally {
      transport.close();
    }
  }

  async #post(notice: Notice, settings: DownloadSettings): Promise<void> {
    if (!settings.webhook) throw new YaguraError('notice-unset');
    const [{ url, user, password }, { subject, text }] = [
      readAddress(settings.webhook, WEB_SCHEMES),
      this.#around.words(notice),
    ];
    using agents = new Agents({ isPublic: isPublicAddress }, settings);
    const web = new Web(agents);
    web.addLogin(url, { user, password });
    const { kind, name: job, problem } = notice;
    // Chat services take `text` as markup, in which a server's words could call on a whole channel.
    const plain = `${subject}\n${text}`.replaceAll('<', '‹').replace(/@(?=\w)/g, '@\u200b');
    const body = JSON.stringify({
      version: WEBHOOK_VERSION,
      kind,
      job,
      code: problem?.code ?? null,
      at: new Date().toISOString(),
      text: plain,
    });
    const asking = { method: 'POST' as const, headers: { 'content-type': 'application/json' }, body };
    using _ = await web.open({ url }, null, AbortSignal.timeout(SILENCE_MS), asking).catch((error: unknown) => {
      const { code, values } = toProblem(error);
      throw new YaguraError(code, { ...values, address: new URL(url).host });
    });
  }
}
