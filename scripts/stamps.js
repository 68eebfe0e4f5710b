// Tells whether node_modules and dist still match what they were made from. It must run before anything is installed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

const NOT_BUILT = /^(\.|node_modules$|dist$|test$|bench$|docs$|examples$|prisma\/client$)|\.(md|tgz|log)$/;

function filesIn(folder) {
  return readdirSync(join(root, folder))
    .map((name) => (folder ? `${folder}/${name}` : name))
    .filter((path) => !NOT_BUILT.test(path))
    .flatMap((path) => {
      const entry = statSync(join(root, path), { throwIfNoEntry: false });
      if (entry?.isDirectory()) return filesIn(path);
      return entry?.isFile() && /\.(tsx?|c?js|json|prisma|css|html|svg)$/.test(path) ? [path] : [];
    });
}

/**
 * @param {string} file
 * @param {() => string[]} inputs
 */
function stamp(file, inputs) {
  const path = join(root, file);
  const digest = () =>
    inputs()
      .reduce((hash, input) => hash.update(input).update(readFileSync(join(root, input))), createHash('sha256'))
      .digest('hex');
  return {
    isFresh: () => existsSync(path) && readFileSync(path, 'utf8') === digest(),
    write: () => writeFileSync(path, digest()),
  };
}

export const installStamp = stamp('node_modules/.meshwright-stamp', () => ['package-lock.json']);
export const buildStamp = stamp('dist/.stamp', () => filesIn(''));
