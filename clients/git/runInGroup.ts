import { spawn } from 'node:child_process';

interface Options {
  env: NodeJS.ProcessEnv;
  input: string | Buffer | undefined;
  timeout: number;
}

export interface Ending {
  failure?: 'missing' | 'late' | 'oversized' | 'failed';
  stdout: Buffer;
  stderr: string;
}

const MOST_OUTPUT = 512 * 1024 * 1024;
/** For Git to remove its lock files. */
const GRACE = 1_000;

const groups = new Set<number>();
process.once('exit', () => groups.forEach((group) => signalGroup(group, 'SIGKILL')));

/** Runs Git in a process group of its own, so that the helpers which it starts for HTTP and SSH end with it. */
export function runInGroup(args: string[], { env, input, timeout }: Options): Promise<Ending> {
  const child = spawn('git', args, { env, cwd: '/', detached: true });
  const { pid } = child;
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  let size = 0;
  let failure: Ending['failure'];
  let timer = setTimeout(() => end('late'), timeout);

  function end(reason: Ending['failure']): void {
    if (failure || pid === undefined) return;
    failure = reason;
    signalGroup(pid, 'SIGTERM');
    clearTimeout(timer);
    timer = setTimeout(() => {
      signalGroup(pid, 'SIGKILL');
      // A helper that has left the group may still hold them open.
      child.stdout.destroy();
      child.stderr.destroy();
    }, GRACE);
  }

  return new Promise((resolve, reject) => {
    child.on('error', (error: NodeJS.ErrnoException) => {
      clearTimeout(timer);
      if (error.code === 'ENOENT') resolve({ failure: 'missing', stdout: Buffer.alloc(0), stderr: '' });
      else reject(error);
    });
    if (pid === undefined) return;
    groups.add(pid);
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size > MOST_OUTPUT) end('oversized');
        else output[name].push(chunk);
      });
    }
    child.on('close', (code) => {
      clearTimeout(timer);
      groups.delete(pid);
      if (failure) signalGroup(pid, 'SIGKILL');
      else if (code !== 0) failure = 'failed';
      resolve({ failure, stdout: Buffer.concat(output.stdout), stderr: Buffer.concat(output.stderr).toString() });
    });
    child.stdin.on('error', () => undefined).end(input);
  });
}

function signalGroup(group: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-group, signal);
  } catch {
    // It has ended already.
  }
}
