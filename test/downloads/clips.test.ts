import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { webServer } from '../../bench/instruments/nginx.ts';
import { serverTaskSchema } from '../../common/api/download-tasks.ts';
import { FTP_LOGIN, noise, pythonServer, tree, withFetch } from '../support/downloads.ts';
import { newFolder, save } from '../support/files.ts';
import { run, stampsIn, timesIn } from '../support/making.ts';
import { judgePicture, openWhole } from '../support/media.ts';
import { siteEngine } from '../support/site.ts';

const TONE = ['-f', 'lavfi', '-i', 'sine=600:d=10:r=16000'];
const root = newFolder();
const source = clip('a.mp4', { stamps: steadyStamps(250), bFrames: 2 });
const ffmpeg = (...args) => run('ffmpeg', ['-v', 'error', ...args], { cwd: root });
let [site, server, queue] = [];

beforeAll(async () => {
  [site, server] = await Promise.all([siteEngine(), webServer(root)]);
  queue = withFetch(site.engine);
  await ffmpeg('-i', source, ...TONE, '-c:v', 'copy', '-c:a', 'aac', 'gate_20260301_120000.mp4');
});
afterAll(() => Promise.all([site, server].map((each) => each[Symbol.asyncDispose]())));

const soundSeconds = async (path) =>
  (await run('ffmpeg', ['-v', 'error', '-i', path, '-vn', '-ar', '1000', '-ac', '1', '-f', 'u8', '-'])).stdout.length /
  1000;

describe.concurrent('clips from servers', () => {
  const HLS = {
    ts: [],
    fmp4: ['-hls_segment_type', 'fmp4', '-hls_flags', 'single_file'],
    keyed: ['-hls_key_info_file', save('info', `/key\n${save('key', noise(16), root)}\n`)],
    apart: [
      '-map',
      '0:v',
      '-map',
      '0:a',
      '-var_stream_map',
      'v:0,agroup:a a:0,agroup:a,default:yes',
      '-master_pl_name',
      'master.m3u8',
    ],
  };
  test.for(Object.keys(HLS))('HLS of %s segments is saved as one MP4', async (kind, { expect }) => {
    mkdirSync(join(root, kind));
    await ffmpeg(
      '-i',
      'gate_20260301_120000.mp4',
      '-c',
      'copy',
      '-hls_time',
      '2',
      '-hls_list_size',
      '0',
      ...HLS[kind],
      `${kind}/${kind === 'apart' ? '%v' : 'master'}.m3u8`,
    );
    const { folder, names, failed } = await queue.fetch({ addresses: [`${server.url}/${kind}/master.m3u8`] });
    expect([failed, names]).toEqual([[], ['master.mp4']]);
    expect(await stampsIn(join(folder, names[0]))).toEqual(steadyStamps(250));
    expect(await soundSeconds(join(folder, names[0]))).toBeCloseTo(10, 0);
  });

  test("HLS keeps its playlist's times across a gap, and what is protected or live is refused", async ({ expect }) => {
    await ffmpeg(
      '-i',
      source,
      '-c',
      'copy',
      '-f',
      'segment',
      '-segment_time',
      '2',
      '-reset_timestamps',
      '1',
      'piece%d.ts',
    );
    const piece = (n, second) =>
      `#EXT-X-DISCONTINUITY\n#EXT-X-PROGRAM-DATE-TIME:2026-03-01T12:00:0${second}.000Z\n#EXTINF:2,\npiece${n}.ts\n`;
    const list = (name, body, end = '#EXT-X-ENDLIST') =>
      `${server.url}/${basename(save(name, `\ufeff#EXTM3U\n#EXT-X-TARGETDURATION:2\n${body}${end}`.replaceAll('\n', '\r\n'), root))}`;
    const { folder } = await queue.fetch({ addresses: [list('gap.m3u8', piece(0, 0) + piece(3, 6))] });
    const kept = [...steadyStamps(50), ...steadyStamps(50, 25, 6000)];
    expect([await stampsIn(join(folder, 'gap.mp4')), await timesIn(join(folder, 'gap.mp4'))]).toEqual([kept, kept]);
    save('piece8.ts', '{"error": "expired"}', root);
    const drm = list(
      'drm.m3u8',
      `#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://a",KEYFORMAT="com.apple.streamingkeydelivery"\n${piece(0, 0)}`,
    );
    const refused = await queue.fetch({
      addresses: [
        drm,
        list('live.m3u8', piece(0, 0), ''),
        list('hole.m3u8', piece(0, 0) + piece(9, 2)),
        list('text.m3u8', piece(0, 0) + piece(8, 2)),
      ],
    });
    expect(refused.failed.sort()).toEqual(['download-missing', 'download-page', 'hls-live', 'hls-protected']);
    expect(refused.files).toEqual([]);
  });

  test('a range of a long clip takes few of its bytes, and keeps its true times', async ({ expect }) => {
    const name = 'yard_20260301_120000.mp4';
    await ffmpeg('-stream_loop', '99', '-i', source, '-c', 'copy', name);
    const { folder, names } = await queue.fetch({
      addresses: [`${server.url}/${name}`],
      range: { from: 603.5, to: 606 },
    });
    expect(names).toEqual(['yard_20260301_121003.mp4']);
    expect(await stampsIn(join(folder, names[0]))).toEqual(steadyStamps(75, 25, 3000));
    expect(await timesIn(join(folder, names[0]))).toEqual(steadyStamps(75, 25, 603_000));
    const parts = server.requests().filter(({ path, range }) => path === `/${name}` && !range.endsWith('-'));
    expect(parts.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(statSync(join(root, name)).size / 4);
    expect((await queue.fetch({ addresses: [`${server.url}/${name}`], range: { from: 2000 } })).failed).toEqual([
      'range-outside',
    ]);
  });

  test('a Matroska clip on an FTP server is previewed, and a range of it has its sound', async ({ expect }) => {
    await ffmpeg('-i', source, ...TONE, '-c:v', 'copy', '-c:a', 'pcm_alaw', 'plain.mkv');
    using ftp = await pythonServer('ftp', { root });
    const address = `ftp://127.0.0.1:${ftp.port}/plain.mkv`;
    const task = { kind: 'server', protocol: 'ftp', address, folder: newFolder(), ...FTP_LOGIN };
    const { picture, ...place } = await site.engine.glanceAtServer(serverTaskSchema.parse(task), null, address, 4.5);
    expect([judgePicture(save('a.jpg', Buffer.from(picture, 'base64'))).ms, place]).toEqual([
      4000,
      { seconds: 4, lengthSeconds: 10 },
    ]);
    const { files } = await queue.fetch({ ...task, range: { from: 2, to: 5 } });
    expect([basename(files[0].path), await stampsIn(files[0].path)]).toEqual([
      'plain_from-2s.mov',
      steadyStamps(75, 25, 2000),
    ]);
    expect(await soundSeconds(files[0].path)).toBeCloseTo(3, 0);
    await using recording = await openWhole(files[0].path);
    expect(recording.info.start.source).toBe('file-date');
    expect(judgePicture(save('a.jpg', Buffer.from(await site.engine.fetchedThumbnail(files[0].id), 'base64'))).ms).toBe(
      2000,
    );
  });

  test('split clips are joined, and listed for an editor', async ({ expect }) => {
    const halves = [0, 2000].map((ms) => clip('a.mp4', { stamps: steadyStamps(50, 25, ms) }));
    const names = ['a&b_part1', 'a&b_part2', 'door_20260301_120000', 'door_20260301_120002', 'cam_1', 'cam_2'];
    tree(Object.fromEntries(names.map((name, i) => [`split/${name}.mp4`, readFileSync(halves[i % 2])])), root);
    const { files, failed } = await queue.fetch({ protocol: 'http', address: `${server.url}/split/`, join: true });
    const joined = files.slice(names.length).map(({ path }) => path);
    expect([failed, joined.map((path) => basename(path))]).toEqual([
      [],
      ['a&b_joined.mp4', 'door_20260301_120000_joined.mp4'],
    ]);
    for (const path of joined) expect(await stampsIn(path)).toEqual(steadyStamps(100));

    const list = join(newFolder(), 'clips.xml');
    await site.engine.writeClipList(list, joined, false);
    const read = `import sys, json, urllib.parse as url, xml.etree.ElementTree as xml
top = xml.parse(sys.argv[1])
files = {file.get('id'): file for file in top.iterfind('.//file[pathurl]')}
def facts(item, file): return [url.unquote(file.findtext('pathurl')), file.findtext('timecode/string'), *map(item.findtext, ['start', 'end', 'rate/timebase'])]
print(json.dumps([facts(item, files[item.find('file').get('id')]) for item in top.iterfind('.//sequence/media/video/track/clipitem')]))`;
    expect(JSON.parse((await run('/usr/bin/python3', ['-c', read, list])).stdout)).toEqual([
      [`file://localhost${joined[0]}`, null, '0', '100', '25'],
      [`file://localhost${joined[1]}`, '12:00:00:00', '100', '200', '25'],
    ]);
  });
});
