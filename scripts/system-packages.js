import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run } from './setup.js';

const onPath = (...programs) =>
  programs.some((program) =>
    (process.env.PATH ?? '')
      .split(delimiter)
      .some((folder) => ['', '.exe'].some((end) => existsSync(join(folder, program + end)))),
  );
const onLinux = process.platform === 'linux';

/** The servers and players that streams are tested against. They are known only by Debian's names. */
export const STREAM_PEERS = [
  ...['tools', 'libav', 'x', 'plugins-base', 'plugins-good', 'plugins-bad', 'plugins-ugly'].map(
    (part) => `gstreamer1.0-${part}`,
  ),
  ...['gir1.2-gst-rtsp-server-1.0', 'python3-gi', 'glib-networking', 'pyflakes3', 'nginx-light', 'libnginx-mod-rtmp'],
];
/** The same for downloads. */
export const DOWNLOAD_PEERS = [
  'libnginx-mod-http-dav-ext',
  'python3-pyftpdlib',
  'python3-openssl',
  'python3-aiosmtpd',
  'tinyproxy-bin',
];
const isInstalled = (name) =>
  !onPath('dpkg-query') ||
  spawnSync('dpkg-query', ['-Wf', '${db:Status-Status}', name], { encoding: 'utf8' }).stdout === 'installed';

/** By Debian's name: how to tell that it is there, and what other systems call it. */
const PACKAGES = {
  chromium: {
    present: () =>
      !onLinux ||
      process.env.YAGURA_BROWSER ||
      onPath('chromium', 'chromium-browser', 'google-chrome', 'microsoft-edge'),
  },
  ffmpeg: { present: () => onPath('ffmpeg'), winget: 'Gyan.FFmpeg' },
  xvfb: { present: () => !onLinux || onPath('Xvfb'), dnf: 'xorg-x11-server-Xvfb', pacman: 'xorg-server-xvfb' },
  'fonts-noto-cjk': {
    present: () => !onLinux || spawnSync('fc-list', [':lang=ja'], { encoding: 'utf8' }).stdout?.trim(),
    dnf: 'google-noto-sans-cjk-fonts',
    pacman: 'noto-fonts-cjk',
  },
  rtmpdump: { present: () => onPath('rtmpdump') },
  '7zip': { present: () => onPath('7zz', '7z'), brew: 'sevenzip', winget: '7zip.7zip' },
  openssl: { present: () => onPath('openssl') },
  ...Object.fromEntries(
    [...STREAM_PEERS, ...DOWNLOAD_PEERS].map((name) => [name, { present: () => isInstalled(name) }]),
  ),
  curl: { present: () => onPath('curl') },
  wget: { present: () => onPath('wget') },
  mpv: { present: () => onPath('mpv') },
  'x11-utils': { present: () => onPath('xprop') },
  xdotool: { present: () => onPath('xdotool') },
};

const MANAGERS = {
  'apt-get': 'sudo apt-get update && sudo apt-get install -y',
  dnf: 'sudo dnf install -y',
  pacman: 'sudo pacman -S --needed',
  brew: 'brew install',
  winget: 'winget install',
};

/** Installs what is missing as root on Debian. Anywhere else it prints the command and ends the script. */
export function ensureSystemPackages(names) {
  const missing = names.filter((name) => !PACKAGES[name].present());
  if (missing.length === 0) return;
  if (process.getuid?.() === 0 && existsSync('/etc/debian_version')) {
    const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
    run('apt-get', ['update', '-qq'], options);
    run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', 'fontconfig', ...missing], options);
    return;
  }
  const manager = Object.keys(MANAGERS).find((name) => onPath(name)) ?? 'apt-get';
  const command = [MANAGERS[manager], ...missing.map((name) => PACKAGES[name][manager] ?? name)].join(' ');
  console.error(`Some system packages are missing. Install them with:\n\n  ${command}\n`);
  process.exit(1);
}
