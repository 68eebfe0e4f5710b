import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { SetupError } from '../../core/errors.js';
import { readIfPresent } from './privateFiles.js';
import { endProcess, identityOf, isAlive } from './processes.js';

/** A server that runs as our child. Its process id and its log are kept in `folder`, under its name. */
export interface Child {
  name: string;
  folder: string;
  stopSignal: NodeJS.Signals;
}

interface SuperviseOptions {
  program: string;
  args: string[];
  user?: { uid: number; gid: number };
  beforeLaunch?: () => Promise<void>;
  isReady: () => Promise<boolean>;
  log: Logger;
}

const LARGEST_LOG = 10 * 1024 * 1024;

/** Stops the child, whether this process started it or an earlier one that was killed. */
export async function stopChild({ name, folder, stopSignal }: Child): Promise<void> {
  const file = join(folder, `${name}.pid`);
  const identity = await readIfPresent(file);
  if (identity) await endProcess(identity, stopSignal);
  await rm(file, { force: true });
}

/** Starts the child, waits until it is ready, and starts it again whenever it dies. Returns the way to stop it. */
export async function supervise(child: Child, options: SuperviseOptions): Promise<() => Promise<void>> {
  const logFile = join(child.folder, `${child.name}.log`);
  let stopping = false;
  let restart = Promise.resolve();

  async function launch(): Promise<string | undefined> {
    await options.beforeLaunch?.();
    const output = openLog(logFile);
    // In its own process group, so that Ctrl-C reaches only us, and we can stop things in order.
    const spawned = spawn(options.program, options.args, {
      ...options.user,
      cwd: '/',
      env: { PATH: process.env.PATH, HOME: child.folder, LC_ALL: 'C' },
      detached: true,
      stdio: ['ignore', output, output],
    });
    const identity = spawned.pid === undefined ? undefined : identityOf(spawned.pid);
    writeFileSync(join(child.folder, `${child.name}.pid`), identity ?? '');
    closeSync(output);
    spawned.once('exit', () => {
      restart = relaunch().catch((error: unknown) => options.log.error({ err: error }, 'Could not restart a server'));
    });
    await once(spawned, 'spawn');
    return identity;
  }

  async function relaunch(): Promise<void> {
    if (!stopping) await sleep(1000);
    if (stopping) return;
    options.log.warn({ server: child.name, logFile }, 'A local server died, and is being started again');
    await launch();
  }

  async function stop(): Promise<void> {
    stopping = true;
    await restart;
    await stopChild(child);
  }

  const identity = await launch();
  const deadline = Date.now() + 120_000;
  while (!(await options.isReady())) {
    if (identity === undefined || !isAlive(identity) || Date.now() > deadline) {
      await stop();
      const lastLines = (await readIfPresent(logFile))?.split('\n').slice(-8).join('\n');
      throw new SetupError(`The local ${child.name} did not start:\n${lastLines ?? ''}`, { fix: `See ${logFile}.` });
    }
    await sleep(25);
  }
  return stop;
}

function openLog(file: string): number {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_LOG) renameSync(file, `${file}.old`);
  return openSync(file, 'a', 0o600);
}
