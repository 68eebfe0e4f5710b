import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';

/** The shell wakes them when its input ends. That also happens if this process is killed, so none stays stopped. */
const STOP_UNTIL_INPUT_ENDS = 'kill -STOP "$@"; echo; read _; kill -CONT "$@"';

/** Stops a process and its children, since PostgreSQL has one for each connection, for as long as `meanwhile` takes. */
export function freeze(pid: number, meanwhile: () => Promise<unknown>): Promise<void> {
  return whileStopped([pid], () => whileStopped(childrenOf(pid), meanwhile));
}

async function whileStopped(pids: number[], meanwhile: () => Promise<unknown>): Promise<void> {
  const args = ['-c', `trap '' PIPE; ${STOP_UNTIL_INPUT_ENDS}`, 'sh', ...pids.map(String)];
  const shell = spawn('sh', args, { detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(shell, 'exit');
  try {
    await Promise.race([once(shell.stdout, 'data'), exited]);
    await meanwhile();
  } finally {
    shell.stdin.end();
    await exited;
  }
}

function childrenOf(pid: number): number[] {
  const { stdout, error } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  if (error) throw error;
  return stdout.split('\n').filter(Boolean).map(Number);
}
