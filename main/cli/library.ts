import type { Command } from 'commander';
import type { Translator } from '../../locales/translator.ts';

export function addLibraryCommands(_program: Command, _words: Translator): void {}
