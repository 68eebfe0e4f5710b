import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../core/errors.js';

/**
 * Names a living process by its id and start time, so that a later process with the same id is not mistaken for it.
 * Gives `undefined` if it has ended.
 */
export function identityOf(pid: number): string | undefined {
  const [state, started] = existsSync('/proc/self/stat') ? askProc(pid) : askPs(pid);
  return state && !/^[ZX]/.test(state) ? `${pid}-${started ?? ''}` : undefined;
}

function askProc(pid: number): (string | undefined)[] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return [fields[0], `${fields[19] ?? ''}-${boot}`];
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return [];
    throw error;
  }
}

function askPs(pid: number): (string | undefined)[] {
  const { stdout } = spawnSync('ps', ['-o', 'state=,lstart=', '-p', String(pid)], { encoding: 'utf8' });
  const [state, ...started] = stdout.trim().split(/\W+/);
  return [state, started.join('')];
}

export function pidOf(identity: string): number {
  return Number.parseInt(identity, 10);
}

export function isAlive(identity: string): boolean {
  return identityOf(pidOf(identity)) === identity;
}

/** Asks a process to end, and kills it if it has not done so in time. */
export async function endProcess(identity: string, signal: NodeJS.Signals): Promise<void> {
  for (const sent of [signal, 'SIGKILL']) {
    if (!isAlive(identity)) return;
    try {
      process.kill(pidOf(identity), sent);
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
    }
    const deadline = Date.now() + 15_000;
    while (isAlive(identity) && Date.now() < deadline) await sleep(20);
  }
}
