import type { Camera } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { optional } from './faults.ts';
import { raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';
import { escaped } from './xml.ts';

/** Nothing ties a recording to a camera for certain, so this goes from the best evidence to the least. */
async function recordingOf(session: Session, { device, channel }: Camera): Promise<string | undefined> {
  const { profile, subProfile, source } = channel.onvif ?? {};
  const recordings = (await session.ask((cam, done) => cam.getRecordings(done))).all('RecordingItem');
  const jobs = (await optional(session.ask(raw(SERVICES.recording, 'GetRecordingJobs'))))?.all(
    'JobItem/JobConfiguration',
  );
  const match =
    jobs?.find((job) => job.text('Source/SourceToken/Token') === profile) ??
    jobs?.find((job) => job.text('Source/SourceToken/Token') === subProfile) ??
    recordings.find((each) => each.text('Configuration/Source/SourceId') === source) ??
    (device.channels.length === 1 ? recordings[0] : undefined) ??
    (device.channels.length === recordings.length ? recordings[channel.number - 1] : undefined);
  return match?.text('RecordingToken');
}

export async function replayAddress(session: Session, camera: Camera): Promise<string> {
  const offered = (await session.offers('recording')) && (await session.offers('replay'));
  const token = offered && (await recordingOf(session, camera));
  const answer =
    token && (await session.ask((cam, done) => cam.getReplayUri({ recordingToken: escaped(token) }, done)));
  const address = answer && session.streamAt(answer.text('Uri'));
  if (!address) throw new YaguraError('device-without-replay', { address: session.name });
  return address;
}
