import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder } from '../../../clients/programs/cacheFolder.js';
import { runProgram } from '../../support/program.js';

/** Written last, so that a build that was cut short is never taken for a whole one. */
const COMPLETE = '.complete';

/** The folder of a commit of this repository, installed from its own lock file and built. It is made once. */
export async function buildRelease(commit) {
  await requireCommit(commit);
  const cache = join(cacheFolder(), 'releases');
  await mkdir(cache, { recursive: true });
  const prefix = `${commit}-${process.arch}-node${process.versions.modules}-`;
  const names = await readdir(cache);
  const built = names.find((name) => name.startsWith(prefix) && existsSync(join(cache, name, COMPLETE)));
  if (built) return join(cache, built);

  // A folder of its own, so that two runs which build at once do not disturb each other.
  const folder = await mkdtemp(join(cache, prefix));
  try {
    await run('.', 'git', ['archive', '--output', join(folder, 'source.tar'), commit]);
    await run(folder, 'tar', ['-xf', 'source.tar']);
    await rm(join(folder, 'source.tar'));
    await run(folder, process.execPath, ['scripts/getReady.js']);
    await writeFile(join(folder, COMPLETE), commit);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  return folder;
}

async function requireCommit(commit) {
  const { code } = await runProgram('git', ['cat-file', '-e', `${commit}^{commit}`]);
  if (code === 0) return;
  throw new Error(
    `The upgrade test builds the released commit ${commit}, which this checkout lacks. ` +
      'It needs a Git clone with the whole history. In a shallow one, run: git fetch --unshallow',
  );
}

async function run(cwd, program, args) {
  // What npm says about the running script is true of this checkout, and not of the release's.
  const settings = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?:command|lifecycle|package|config_local)/.test(name),
  );
  const { code, stdout, stderr } = await runProgram(program, args, { cwd, env: Object.fromEntries(settings) });
  assert.equal(code, 0, `Building the release failed at "${program} ${args.join(' ')}":\n${stdout}${stderr}`);
}
