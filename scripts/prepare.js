// What npm runs before it packs Yagura or installs it from git.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, ROOT } from './setup.js';

/**
 * For `npm install --global git+…`, npm prepares a temporary clone with a second install that is global too, and
 * so links the clone into the very place that the first is filling. This puts an empty folder back. It is in time
 * only because package.json bundles a dependency, which makes npm unpack Yagura before anything else.
 */
function undoTemporaryLink() {
  const { npm_config_global: global, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: inClone } = process.env;
  if (!inClone || global !== 'true') return;
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'yagura');
  if (!lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() || realpathSync(place) !== realpathSync(ROOT))
    return;
  unlinkSync(place);
  mkdirSync(place);
}

undoTemporaryLink();
ensureBuild();
