import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from './backends.js';

export function serversOf(folder) {
  const files = readdirSync(folder).filter((name) => name.endsWith('.pid'));
  return files.map((name) => Number(/\d+/.exec(readFileSync(join(folder, name), 'utf8'))[0]));
}

export const isAlive = (pid) =>
  existsSync(`/proc/${pid}/stat`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

/** Kills the PostgreSQL and the Temporal that a killed Meshwright has left, and deletes Temporal's data. */
export async function loseTemporal(folder) {
  const servers = serversOf(folder);
  for (const pid of servers.filter(isAlive)) process.kill(pid, 'SIGKILL');
  await eventually(() => !servers.some(isAlive));
  const lost = readdirSync(folder).filter((name) => name.startsWith('temporal'));
  for (const name of lost) rmSync(join(folder, name), { recursive: true });
  assert(lost.length > 0);
}
