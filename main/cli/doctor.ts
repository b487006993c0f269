import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { USUAL_PORTS } from '../../common/api/live.ts';
import { toProblem } from '../../common/errors.ts';
import type { Translator } from '../../locales/translator.ts';
import { writeError } from '../../media/file.ts';
import { findEngine } from '../engine/instance.ts';
import { ProcessHost } from '../media-process/host.ts';
import { dataFolder, version } from '../paths.ts';
import { findBrowser } from '../shell/browser.ts';
import { findElectron } from '../shell/electron.ts';
import { hasDisplay } from '../shell/shell.ts';

/** On loopback, so that no firewall asks. A server on every interface takes the port there too. */
async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  const free = await once(server, 'listening').then(Boolean, () => false);
  server.close();
  return free;
}

/** What this computer has of what Yagura needs. It fails only for what would stop Yagura working. */
export async function doctor(json: boolean | undefined, words: Translator): Promise<string> {
  const [{ t }, home, problems] = [words, dataFolder(), [] as string[]];
  const complain = (error: unknown) => void problems.push(words.problem(toProblem(error)));
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    rmdirSync(mkdtempSync(join(home, 'trial-')));
  } catch (error) {
    complain(writeError(home, error));
  }
  using host = new ProcessHost('job', home, { log: () => undefined, broken: () => undefined });
  const able = await host.call('FFmpeg', (job) => job.abilities()).catch(complain);
  using running = await findEngine(home);
  const programs = { electron: findElectron() ?? null, browser: findBrowser() ?? null };
  const named = process.env.YAGURA_SHELL || undefined;
  const shell =
    Object.entries(programs).find(([name, path]) => hasDisplay() && path && (named ?? name) === name)?.[0] ?? 'none';
  const ports = await Promise.all(
    Object.entries(USUAL_PORTS).map(async ([name, port]) => ({ name, port, free: await isFree(port) })),
  );
  const { platform, arch, version: node } = process;
  const report = {
    version: version(),
    node,
    platform,
    arch,
    home,
    running: running !== null,
    shell,
    display: hasDisplay(),
    ...programs,
    ...able,
    ports,
    problems,
  };
  if (problems.length > 0) process.exitCode = 1;
  if (json) return JSON.stringify(report);

  const listed = (names: string[] = []) => names.join(', ') || t('details.none');
  return [
    `Yagura ${report.version}, Node ${node}, ${platform} ${arch}`,
    `${t('doctor.home')}: ${home}${running ? ` (${t('doctor.running')})` : ''}`,
    `${t('doctor.shell')}: ${shell === 'none' ? t(hasDisplay() ? 'doctor.no-shell' : 'doctor.no-display') : shell}`,
    `Electron: ${programs.electron ?? t('details.none')}`,
    `${t('doctor.browser')}: ${programs.browser ?? t('details.none')}`,
    `GPU: ${listed(able?.gpu)}`,
    `${t('doctor.decoders')}: ${listed(able?.decoders)}`,
    `${t('doctor.encoders')}: ${listed(able?.encoders)}`,
    ...ports.map(({ name, port, free }) =>
      t(free ? 'doctor.port-free' : 'doctor.port-busy', { name: name.toUpperCase(), port }),
    ),
    ...problems,
  ].join('\n');
}
