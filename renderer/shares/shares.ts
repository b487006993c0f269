import { type ShareRequest, type ShareState, showsDesktop } from '../../common/api/live.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { changeSettings, reportError, setUi, ui } from '../app/store.ts';

const POLL_MS = 1000;
const CHUNK_MS = 100;

let timer: ReturnType<typeof setTimeout> | undefined;
/** What the browser's picker gave, by share. */
const picked = new Map<string, MediaStream>();

/** Asks again every second for as long as any runs. */
export async function refreshShares(): Promise<ShareState[]> {
  const shares = await engine.shares();
  clearTimeout(timer);
  if (shares.some(({ state }) => state !== 'stopped'))
    timer = setTimeout(() => void refreshShares().catch(() => undefined), POLL_MS);
  if (JSON.stringify(shares) !== JSON.stringify(ui().shares)) setUi({ shares });
  for (const [id, stream] of picked) {
    if (shares.some((share) => share.id === id && showsDesktop(share))) continue;
    picked.delete(id);
    for (const track of stream.getTracks()) track.stop();
  }
  return shares;
}

/** The page records, since only it has the picture. The engine takes the recording as it would a camera's. */
function record(id: string, stream: MediaStream): void {
  const sound = stream.getAudioTracks().length > 0 ? ',opus' : '';
  const mimeType = ['h264', 'vp8']
    .map((codec) => `video/webm;codecs=${codec}${sound}`)
    .find((type) => MediaRecorder.isTypeSupported(type));
  const options = { mimeType, videoBitsPerSecond: 5e6, videoKeyFrameIntervalDuration: 2000 };
  const recorder = new MediaRecorder(stream, options);
  const stop = () => void engine.stopShare(id).then(refreshShares, () => undefined);
  let sent = Promise.resolve();
  recorder.ondataavailable = ({ data }) => {
    const reader = new FileReader();
    const read = new Promise((resolve) => (reader.onloadend = resolve));
    reader.readAsDataURL(data);
    sent = sent
      .then(() => read)
      .then(() => engine.feedShare(id, (reader.result as string).split(',').at(-1)!))
      .catch(stop);
  };
  recorder.onstop = stop;
  recorder.start(CHUNK_MS);
  picked.set(id, stream);
}

export async function startShare(request: ShareRequest, show = true): Promise<ShareState> {
  const stream =
    request.source.kind === 'picked'
      ? await navigator.mediaDevices
          .getDisplayMedia({ video: { frameRate: 25 }, audio: true })
          .catch(() => Promise.reject(new YaguraError('not-picked')))
      : null;
  const share = await engine.startShare(request).catch((error: unknown) => {
    for (const track of stream?.getTracks() ?? []) track.stop();
    throw error;
  });
  if (stream) record(share.id, stream);
  if (show) {
    setUi({ side: 'shares' });
    changeSettings({ showPlaylist: true }).catch(reportError);
  }
  await refreshShares();
  return share;
}

export async function changeShares(shares: ShareState[], change: (id: string) => Promise<void>): Promise<void> {
  try {
    for (const { id } of shares) await change(id);
  } finally {
    await refreshShares();
  }
}
