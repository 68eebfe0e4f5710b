import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installedPrograms, installProgram } from '../../clients/programs/installProgram.js';
import { candidatesOnPath, isExecutable } from '../../clients/programs/isExecutable.js';
import { corpusPath, needsCorpus } from './corpus.js';

/** The real dbt: MESHWRIGHT_DBT, or the one on the PATH, or else one that is installed into the cache. */
export async function findDbt() {
  const given = process.env.MESHWRIGHT_DBT ?? candidatesOnPath('dbt').find(isExecutable);
  if (given !== undefined || needsCorpus.skip) return given;
  const program =
    installedPrograms('dbt')[0] ??
    (await installProgram('dbt', { spec: ['python=3.10', 'dbt-core=1.11', 'psycopg2'] }));
  // conda-forge has no plugin for PostgreSQL, and the corpus has its source.
  const packages = join(dirname(program), '../lib/python3.10/site-packages/dbt');
  for (const part of ['adapters/postgres', 'include/postgres']) {
    if (!existsSync(join(packages, part)))
      copyFolder(corpusPath('dbt/dbt-postgres/src/dbt', part), join(packages, part));
  }
  return program;
}

/** The copy can be written to, even if the original cannot. */
export function copyFolder(from, to) {
  for (const entry of readdirSync(from, { recursive: true, withFileTypes: true }).filter((it) => it.isFile())) {
    const file = join(entry.parentPath, entry.name);
    const copy = join(to, file.slice(from.length));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, readFileSync(file));
  }
  return to;
}

/** It fails if there is nothing to replace. */
export function edit(file, before, after) {
  const text = readFileSync(file, 'utf8');
  assert.notEqual(text.replace(before, after), text, `${file} does not hold ${before}`);
  writeFileSync(file, text.replace(before, after));
}
