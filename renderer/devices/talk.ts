import { TALK_RATE } from '../../common/api/devices.ts';
import { type Camera, cameraName } from '../../common/api/site.ts';
import { messageOf, YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, ui } from '../app/store.ts';
import { onvifCamera, setControl } from './control.ts';
import worklet from './microphone.ts?worker&url';

let talk: AbortController | undefined;

export const stopTalking = (): void => talk?.abort();

/** Until it is stopped or another tile is selected, so the microphone is never open to a camera that is out of sight. */
export async function startTalking(camera: Camera): Promise<void> {
  stopTalking();
  const { id } = camera.channel;
  const own = (talk = new AbortController());
  const { signal } = own;
  /** Whether it is still wanted. */
  const atEnd = (undo: () => unknown): boolean => {
    if (signal.aborted) undo();
    else signal.addEventListener('abort', undo);
    return !signal.aborted;
  };
  const fail = (error: unknown) => void (signal.aborted || (own.abort(), reportError(error)));
  setControl({ talking: id });
  atEnd(() => setControl({ talking: null }));
  atEnd(player.changed.subscribe(() => onvifCamera()?.channel.id !== id && own.abort()));
  try {
    const stream = await navigator.mediaDevices
      .getUserMedia({ audio: { echoCancellation: true, noiseSuppression: true } })
      .catch((error: unknown) => Promise.reject(new YaguraError('no-microphone', { cause: messageOf(error) })));
    const [track] = stream.getAudioTracks();
    if (!atEnd(() => track?.stop())) return;
    track?.addEventListener('ended', () => fail(new YaguraError('no-microphone', { cause: track.label })));
    const context = new AudioContext({ sampleRate: TALK_RATE });
    atEnd(() => context.close());
    atEnd(() => engine.stopTalk(id).catch(() => undefined));
    await Promise.all([context.audioWorklet.addModule(worklet), engine.startTalk(id)]);
    signal.throwIfAborted();
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: 'explicit' } as const;
    const node = new AudioWorkletNode(context, 'microphone', mono);
    node.port.onmessage = ({ data }: MessageEvent<number[]>) =>
      void (signal.aborted || engine.sendTalk(id, data).catch(fail));
    context.createMediaStreamSource(stream).connect(node);
    notify(ui().words.t('control.talking', { name: cameraName(camera) }));
  } catch (error) {
    if (signal.aborted) return;
    own.abort();
    throw error;
  }
}
