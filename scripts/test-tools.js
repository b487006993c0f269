import { DOWNLOAD_PEERS, ensureSystemPackages, STREAM_PEERS } from './system-packages.js';

ensureSystemPackages([
  'chromium',
  'ffmpeg',
  'xvfb',
  'fonts-noto-cjk',
  'rtmpdump',
  'openssl',
  '7zip',
  ...STREAM_PEERS,
  ...DOWNLOAD_PEERS,
]);
