import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createClient } from '../../../api-client/createClient.js';
import { runProgram, startDaemon } from '../../support/program.js';

/**
 * The program in the folder `program`, the release's or today's, on the data folder `data`, with its own PostgreSQL
 * and Temporal. Its `cli` is that same program's, gives the JSON answer, and fails unless the command exits with 0.
 */
export async function startInstallation(t, { program, data, args = [] }) {
  const bin = resolve(program, 'bin/meshwright.js');
  const { url, stop } = await startDaemon(t, [bin, 'start', '--data', data, '--port', '0', ...args]);
  const read = (name) => readFileSync(join(data, name), 'utf8').trim();
  const postgres = `127.0.0.1:${read('postgres.port')}`;

  async function cli(...words) {
    const env = { ...process.env, MESHWRIGHT_DATA: data };
    const { code, stdout, stderr } = await runProgram(process.execPath, [bin, ...words, '--json'], { env });
    assert.equal(code, 0, `meshwright ${words.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
    return JSON.parse(stdout);
  }

  return {
    url,
    stop,
    cli,
    api: createClient({ url, token: read('admin.token') }),
    temporalAddress: `127.0.0.1:${read('temporal.port')}`,
    /** The demo's database, as its administrator. */
    warehouse: `postgresql://meshwright:${read('postgres.password')}@${postgres}/meshwright_demo`,
  };
}
