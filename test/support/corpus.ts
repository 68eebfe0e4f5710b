import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Real files written by other people. They are not part of this repository, so their tests skip without them. */
const root = process.env.MESHWRIGHT_CORPUS ?? resolve(import.meta.dirname, '../../../shared/corpus');

/** Options for a test that reads the corpus. */
export const needsCorpus = { skip: !existsSync(root) && 'the corpus is absent: set MESHWRIGHT_CORPUS to its folder' };

export function corpusPath(...segments) {
  return join(root, ...segments);
}

export function corpusFiles(folder, pattern = /\.(ya?ml|json)$/) {
  if (needsCorpus.skip) return [];
  return readdirSync(corpusPath(folder))
    .filter((name) => pattern.test(name))
    .map((name) => corpusPath(folder, name));
}
