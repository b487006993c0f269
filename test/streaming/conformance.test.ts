import { once } from 'node:events';
import { connect } from 'node:net';
import { AV_CODEC_ID_H264 } from 'node-av/constants';
import { expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { Broadcast } from '../../streaming/broadcast.ts';
import { readDescription } from '../../streaming/rtsp/description.ts';
import { MessageReader } from '../../streaming/rtsp/message.ts';
import { HlsOutput, newCounts } from '../../streaming/share/hls.ts';
import { codedFrames } from '../support/recorders.ts';
import { shared, toneClip, until } from '../support/streams.ts';

test('an HLS list lasts three of its longest segments, keeps those it has listed, and never counts back', async () => {
  const [counts, [{ data }]] = [newCounts(), codedFrames(steadyStamps(25))];
  const tracks = { video: { codecId: AV_CODEC_ID_H264, extradata: '', width: 320, height: 180 }, audio: null };
  const listAfter = async (seconds) => {
    const broadcast = new Broadcast({ ms: 0, bytes: 1e9 });
    using output = new HlsOutput({ value: { broadcast }, [Symbol.dispose]() {} }, counts);
    for (const second of seconds)
      broadcast.publish({ track: 'video', tracks, data, pts: second * 1000, dts: second * 1000, key: true, leg: 0 });
    const list = await output.playlist();
    const [target, first, era] = ['TARGETDURATION', 'MEDIA-SEQUENCE', 'DISCONTINUITY-SEQUENCE'].map((tag) =>
      Number(list.match(`${tag}:(\\d+)`)[1]),
    );
    const length = list.match(/EXTINF/g).length;
    return { target, first, era, length, kept: output.segment(first - length) !== undefined };
  };
  const stalled = await listAfter([0, ...Array.from({ length: 60 }, (_, i) => 7 + i)]);
  expect(stalled).toMatchObject({ target: 7, length: 21, kept: true });
  expect(await listAfter([0, 1, 2])).toMatchObject({ first: stalled.first + 21, era: stalled.era + 1 });
});

test("an HLS list's target never changes, and no segment is longer", async () => {
  const [{ data }] = codedFrames(steadyStamps(25));
  const tracks = { video: { codecId: AV_CODEC_ID_H264, extradata: '', width: 320, height: 180 }, audio: null };
  const broadcast = new Broadcast({ ms: 0, bytes: 1e9 });
  using output = new HlsOutput({ value: { broadcast }, [Symbol.dispose]() {} });
  for (const ms of steadyStamps(500)) {
    broadcast.publish({ track: 'video', tracks, data, pts: ms, dts: ms, key: ms % 8000 === 0, leg: 0 });
    const list = ms >= 1000 && ms % 1000 === 0 ? await output.playlist() : 'TARGETDURATION:2\n';
    expect(list).toContain('TARGETDURATION:2\n');
    for (const [, seconds] of list.matchAll(/EXTINF:([\d.]+)/g)) expect(Math.round(seconds)).toBeLessThanOrEqual(2);
  }
});

test('sound is taken where a camera marks every track as sendonly, and not where only that one is', () => {
  const soundOf = (direction) => {
    const body = `v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n${direction}m=audio 0 RTP/AVP 8\r\na=sendonly\r\n`;
    return Boolean(readDescription({ headers: new Map(), body }, 'rtsp://camera/a', 'camera').audio);
  };
  expect([soundOf('a=sendonly\r\n'), soundOf('')]).toEqual([true, false]);
});

test('a viewer that tears down its sound goes on getting pictures', async () => {
  await using share = await shared([toneClip('a.mp4', { seconds: 3, rate: 48_000, bFrames: 2 }), '--loop']);
  const { hostname, port } = new URL(share.rtsp);
  const [socket, channels] = [connect(Number(port), hostname), []];
  let answers = 0;
  const reader = new MessageReader({ message: () => answers++, frame: (channel) => channels.push(channel) }, 1 << 20);
  await once(
    socket.on('data', (chunk) => reader.push(chunk)),
    'connect',
  );
  const ask = (method, track, more = '') => {
    const before = answers;
    socket.write(`${method} ${share.rtsp}/${track} RTSP/1.0\r\nCSeq: ${before + 1}\r\n${more}\r\n`);
    return until(() => answers > before);
  };
  for (const track of ['video', 'audio']) await ask('SETUP', track, 'Transport: RTP/AVP/TCP\r\n');
  await ask('PLAY', '');
  await until(() => channels.includes(2));
  await ask('TEARDOWN', 'audio');
  channels.length = 0;
  await until(() => channels.length > 30);
  socket.destroy();
  expect(new Set(channels.map((channel) => channel >> 1))).toEqual(new Set([0]));
});
