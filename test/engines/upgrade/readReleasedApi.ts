import assert from 'node:assert/strict';
import { runProgram } from '../../support/program.js';

const PRINT_API = `
  import { readPublicApi } from './scripts/publicApi/readPublicApi.ts';
  console.log(JSON.stringify(await readPublicApi()));`;

const PRINT_EXPORTS = `
  import { readFileSync } from 'node:fs';
  const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.keys(exports).filter((entry) => !entry.endsWith('.json'));
  const names = [];
  for (const entry of entries) {
    const module = await import(name + entry.slice(1));
    names.push(...Object.keys(module).map((key) => key + ' of ' + entry));
  }
  console.log(JSON.stringify(names));`;

/** Read from the release's own code. The record in test/fixtures can be edited, and this cannot. */
export function readReleasedApi(folder) {
  return evaluate(folder, PRINT_API, ['--import', 'tsx']);
}

/** What a program really gets when it imports the built package in `folder`. */
export function readBuiltExports(folder) {
  return evaluate(folder, PRINT_EXPORTS);
}

async function evaluate(cwd, script, flags = []) {
  const args = [...flags, '--input-type=module', '--eval', script];
  const { code, stdout, stderr } = await runProgram(process.execPath, args, { cwd });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}
