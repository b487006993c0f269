import { readFileSync } from 'node:fs';
import type { Translator } from '../../../locales/translator.ts';
import { built } from '../../paths.ts';

/** Text that is markup already. Anything else that is put into a page is escaped. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Content = Markup | string | number | false | Content[];

function rendered(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(rendered).join('');
  return content === false ? '' : String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export const html = (parts: TemplateStringsArray, ...values: Content[]): Markup =>
  new Markup(parts.map((part, i) => part + rendered(values[i] ?? '')).join(''));

export const asset = (name: string): Markup => new Markup(readFileSync(built('evidence', name), 'utf8'));

/** A page that needs nothing from the network, and may fetch nothing from it. */
export const page = ({ language }: Translator, title: string, style: string, body: Markup): string =>
  html`<!doctype html>
<html lang="${language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; media-src 'self' file:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${title}</title>
<style>${asset(style)}</style>
${body}
</html>
`.text;
