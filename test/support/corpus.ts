import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Real files written by other people. They are not part of this repository, so their tests skip without them. */
const root = process.env.MESHWRIGHT_CORPUS ?? resolve(import.meta.dirname, '../../../shared/corpus');

/** Options for a test that reads the corpus. */
export const needsCorpus = { skip: !existsSync(root) && 'the corpus is absent: set MESHWRIGHT_CORPUS to its folder' };

/** It fails without the corpus, so that a test cannot pass for having read nothing. */
export function corpusPath(...segments) {
  assert(!needsCorpus.skip, 'Read the corpus only inside a test that has the options needsCorpus');
  return join(root, ...segments);
}

/** It fails if no file matches, so a loop over them is never empty. */
export function corpusFiles(folder, pattern = /\.(ya?ml|json)$/, { recursive = false } = {}) {
  const names = readdirSync(corpusPath(folder), { recursive, encoding: 'utf8' }).filter((name) => pattern.test(name));
  assert(names.length > 0, `The corpus has no file like ${pattern} in ${folder}`);
  return names.sort().map((name) => corpusPath(folder, name));
}
