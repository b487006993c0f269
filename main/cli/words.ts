import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chooseLanguage, type Language, LANGUAGES } from '../../common/api/settings.ts';
import { createTranslator, type Translator } from '../../locales/translator.ts';
import { decodeText } from '../../media/text.ts';
import { dataFolder } from '../paths.ts';

const asLanguage = (value: unknown): Language | undefined => LANGUAGES.find((language) => language === value);

function storedLanguage(): Language | undefined {
  try {
    return asLanguage(
      (JSON.parse(decodeText(readFileSync(join(dataFolder(), 'settings.json')))) as { language?: unknown }).language,
    );
  } catch {
    return undefined;
  }
}

/** The language has to be known before the arguments are parsed, since parsing may already print. */
export function translatorFor(args: string[]): Translator {
  const flag = asLanguage(/(?:^| )--lang[ =](\w+)/.exec(args.join(' '))?.[1]);
  return createTranslator(chooseLanguage(flag ?? storedLanguage() ?? 'auto', navigator.language));
}

/** A name with a line break or an escape code in it must not break a one-line message or drive the terminal. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');
