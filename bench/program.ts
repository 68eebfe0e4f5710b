import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Client, createClient } from '../api-client/createClient.js';
import { runningPostgres } from '../runtime/local/startPostgres.js';

export interface Program {
  pid: number;
  api: Client;
  url: string;
  token: string;
  databaseUrl: string;
  stop: (signal?: NodeJS.Signals) => Promise<unknown>;
}

export async function startProgram(folder: string, options = ['--demo']): Promise<Program> {
  const args = ['bin/meshwright.js', 'start', ...options, '--data', folder, '--port', '0'];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const [output] = (await Promise.race([once(child.stdout, 'data'), exited])) as unknown[];
  const url = /ready at (\S+)/.exec(String(output))?.[1];
  if (!url || !child.pid) throw new Error('Meshwright did not start');
  const token = readFileSync(join(folder, 'admin.token'), 'utf8').trim();
  return {
    pid: child.pid,
    api: createClient({ url, token }),
    url,
    token,
    databaseUrl: (await runningPostgres(folder)) ?? '',
    stop: (signal) => (child.kill(signal), exited),
  };
}

/** The options for a start with no demo and no rate limit. */
export function unlimitedConfig(folder: string, settings: object = {}): string[] {
  const file = join(folder, 'config.yaml');
  writeFileSync(file, JSON.stringify({ limits: { costlyPerMinute: 1_000_000 }, ...settings }));
  return ['--config', file];
}

/** Megabytes of proportional set size, in which a shared page counts once, for a process and all below it. Linux only. */
export function memoryOf({ pid }: { pid: number }): number {
  const read = (path: string) => readFileSync(`/proc/${path}`, 'utf8');
  const isChild = (name: string) => {
    try {
      return read(`${name}/status`).includes(`\nPPid:\t${pid}\n`);
    } catch {
      return false;
    }
  };
  const own = Number(/^Pss: +(\d+)/m.exec(read(`${pid}/smaps_rollup`))?.[1]) / 1024;
  return readdirSync('/proc')
    .filter(isChild)
    .reduce((sum, name) => sum + memoryOf({ pid: Number(name) }), own);
}
