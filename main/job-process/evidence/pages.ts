import type { Programme, Report, ReportedSource, ReportedVideo } from '../../../common/evidence.ts';
import { formatOffset } from '../../../common/time/format.ts';
import type { MessageKey, Translator } from '../../../locales/translator.ts';
import { SEAL } from '../../../media/evidence/manifest.ts';
import { asset, type Content, html, Markup, page } from './html.ts';

export const PAGES = { guide: 'guide.html', player: 'play.html', report: 'report.html' };
const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];

export function guidePage({ fingerprint }: Report, words: Translator): string {
  const { t } = words;
  const body = html`<h1>${t('evidence.guide')}</h1>
<h2>${t('evidence.watching')}</h2>
<ul>
<li><a href="${PAGES.player}">${PAGES.player}</a>: ${t('evidence.about-player')}</li>
<li>.mp4, .srt: ${t('evidence.about-videos')}</li>
<li><a href="${PAGES.report}">${PAGES.report}</a>: ${t('evidence.about-report')}</li>
</ul>
<h2>${t('evidence.checking')}</h2>
<p>${t('evidence.with-yagura')}</p>
<pre>yagura verify .</pre>
<p>${t('evidence.without-yagura')}</p>
<pre>sha256sum -c ${SEAL.list}
openssl pkeyutl -verify -pubin -inkey ${SEAL.signer} -rawin -in ${SEAL.list} -sigfile ${SEAL.signature}
openssl pkey -pubin -in ${SEAL.signer} -outform DER | sha256sum</pre>
<p>${t('evidence.commands-explained')}</p>
<pre>${fingerprint}</pre>
<h2>${t('evidence.proves')}</h2>
<p>${t('evidence.does-prove')}</p>
<p>${t('evidence.ask-fingerprint')}</p>
<p>${t('evidence.does-not-prove')}</p>`;
  return page(words, t('evidence.guide'), 'paper.css', body);
}

const table = (rows: [name: string, value: Content][]): Markup =>
  html`<table>${rows.map(([name, value]) => value !== '' && html`<tr><th scope="row">${name}</th><td>${value}</td></tr>\n`)}</table>\n`;

const shown = (time: string): string => time.replace('T', ' ').replace(/[+-]\d\d:\d\d$/, ' $&');
const between = (from: string, to: string): string => `${shown(from)} – ${shown(to)}`;

function sourceTable(source: ReportedSource, { t, warning }: Translator): Markup {
  const { camera, start, end, clock, zoneAssumed, correctionMs, files } = source;
  return html`<h3>${camera}</h3>${table([
    [t('details.format'), t('evidence.format', { format: source.format, channel: source.channel })],
    [t('evidence.recorded'), between(start, end)],
    [t('details.clock'), t(`clock.${clock}`)],
    [t('details.zone'), t(zoneAssumed ? 'details.zone-assumed' : 'details.zone-known', { zone: start.slice(-6) })],
    [
      t('evidence.correction'),
      correctionMs ? t('evidence.corrected', { by: formatOffset(correctionMs) }) : t('details.none'),
    ],
    ...files.map(({ name, bytes, sha256, copy }): [string, string] => [
      t('details.file'),
      `${t('evidence.file', { name, bytes })}\nSHA-256 ${sha256}${copy ? `\n${t('evidence.included', { name: copy })}` : ''}`,
    ]),
    [t('details.warning'), source.warnings.map(warning).join('\n')],
  ])}`;
}

function videoTable(video: ReportedVideo, { sources }: Report, { t }: Translator): Markup {
  const { file, source, start, end, frames, gaps, runs, encoder, masks, mutes, changes, sha256 } = video;
  return html`<h3>${file}</h3>${table([
    [t('evidence.camera'), (source === null ? sources : [sources[source]!]).map(({ camera }) => camera).join(', ')],
    [t('evidence.range'), between(start, end)],
    [t('details.gap'), gaps.map(({ from, to }) => between(from, to)).join('\n')],
    [
      t('details.frames'),
      [
        frames,
        ...runs.map(({ from, to, how }) => t(`evidence.${how}`, { first: from, last: to - 1, encoder: encoder ?? '' })),
      ].join('\n'),
    ],
    [t('evidence.hidden'), masks + mutes > 0 ? t('evidence.hidden-counts', { masks, mutes }) : ''],
    [t('evidence.changes'), changes.map((name) => t(`change.${name}` as MessageKey)).join(', ')],
    ['SHA-256', sha256],
  ])}`;
}

export function reportPage(report: Report, words: Translator): string {
  const { t } = words;
  const remarks = [
    ...report.problems.map(words.problem),
    ...report.notes.map(({ code, values }) => t(`job-note.${code}`, values)),
  ];
  const body = html`<h1>${t('evidence.report')}</h1>
${table([
  [t('evidence.made'), `${shown(report.made)}, ${report.program}`],
  [t('integrity.signer'), report.fingerprint],
  [t('make.note'), report.note],
])}
<h2>${t('evidence.videos')}</h2>
${report.videos.map((video) => videoTable(video, report, words))}
<h2>${t('evidence.sources')}</h2>
${report.sources.map((source) => sourceTable(source, words))}
${report.bookmarks.length > 0 && html`<h2>${t('panel.bookmarks')}</h2>${table(report.bookmarks.map(({ camera, time, note }) => [shown(time), `${camera}\n${note}`]))}`}
${remarks.length > 0 && html`<h2>${t('evidence.remarks')}</h2><ul>${remarks.map((remark) => html`<li>${remark}</li>`)}</ul>`}`;
  return page(words, t('evidence.report'), 'paper.css', body);
}

export function playerPage(programme: Omit<Programme, 'words'>, words: Translator): string {
  const { t } = words;
  const own = {
    play: t('evidence.play'),
    pause: t('evidence.pause'),
    none: t('evidence.no-footage'),
    unplayable: t('evidence.unplayable'),
  };
  const data = new Markup(JSON.stringify({ ...programme, words: own }).replaceAll('<', '\\u003c'));
  const body = html`<main id="tiles"></main>
<footer>
<button id="play"></button>
<button id="back">${t('evidence.frame-back')}</button>
<button id="on">${t('evidence.frame-on')}</button>
<input id="at" type="range" min="0" value="0" aria-label="${t('evidence.position')}">
<output id="clock" aria-live="off"></output>
<select id="speed" aria-label="${t('evidence.speed')}">${SPEEDS.map((speed) => html`<option value="${speed}"${speed === 1 && ' selected'}>${speed}×</option>`)}</select>
<a href="${PAGES.guide}">${t('evidence.guide')}</a>
<a href="${PAGES.report}">${t('evidence.report')}</a>
</footer>
<script id="programme" type="application/json">${data}</script>
<script>${asset('player.js')}</script>`;
  return page(words, t('evidence.player'), 'player.css', body);
}
