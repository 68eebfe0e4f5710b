import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { backOff } from '../../core/backOff.js';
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
  beforeLaunch?: () => Promise<unknown>;
  isReady: () => Promise<boolean>;
  /** Runs each time that it has become ready, since it may have lost its data. */
  prepare?: () => Promise<void>;
  /** What else may help if it does not start. */
  advice?: string;
  log: Logger;
}

const LARGEST_LOG = 10 * 1024 * 1024;
const START_TIME = 120_000;
/** Between two starts. A child that has lived for so long has ended its row of failures. */
const LONGEST_PAUSE = 60_000;

export async function isRunning({ name, folder }: Omit<Child, 'stopSignal'>): Promise<boolean> {
  const identity = await readIfPresent(join(folder, `${name}.pid`));
  return identity ? isAlive(identity) : false;
}

/** Stops the child, whether this process started it or an earlier one that was killed. */
export async function stopChild({ name, folder, stopSignal }: Child): Promise<void> {
  const file = join(folder, `${name}.pid`);
  const identity = await readIfPresent(file);
  if (identity) await endProcess(identity, stopSignal);
  await rm(file, { force: true });
}

/**
 * Starts the child, waits until it is ready, and starts it again whenever it dies, after ever longer pauses if that
 * keeps happening. Returns the way to stop it.
 */
export async function supervise(child: Child, options: SuperviseOptions): Promise<() => Promise<void>> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const { log } = options;

  async function keepRunning(first: Running): Promise<void> {
    const stopped = once(signal, 'abort');
    let running: Running | undefined = first;
    for (let failures = 0; ; failures++) {
      const since = Date.now();
      await Promise.race([running?.ended, stopped]);
      if (Date.now() - since > LONGEST_PAUSE) failures = 0;
      await sleep(backOff(failures, LONGEST_PAUSE), undefined, { signal }).catch(() => undefined);
      if (signal.aborted) return;
      log.warn({ server: child.name, logFile: logOf(child) }, 'A local server died, and is being started again');
      running = await start(child, options, signal).catch((error: unknown) => {
        const fix = error instanceof SetupError ? error.fix : undefined;
        if (!signal.aborted) log.error({ err: error, fix }, 'Could not restart a server');
        return undefined;
      });
    }
  }

  const watching = keepRunning(await start(child, options, signal));
  return async () => {
    stopping.abort();
    await watching;
    await stopChild(child);
  };
}

interface Running {
  identity: string | undefined;
  ended: Promise<unknown>;
}

/** If it fails, it leaves no process behind. */
async function start(child: Child, options: SuperviseOptions, signal: AbortSignal): Promise<Running> {
  const running = await launch(child, options);
  const { identity } = running;
  const deadline = Date.now() + START_TIME;
  try {
    while (!(await options.isReady())) {
      if (identity === undefined || !isAlive(identity) || Date.now() > deadline) {
        const lastLines = (await readIfPresent(logOf(child)))?.split('\n').slice(-8).join('\n');
        const fix = [`See ${logOf(child)}.`, options.advice].filter(Boolean).join(' ');
        throw new SetupError(`The local ${child.name} did not start:\n${lastLines ?? ''}`, { fix });
      }
      await sleep(25, undefined, { signal });
    }
    await options.prepare?.();
    return running;
  } catch (error) {
    await stopChild(child);
    throw error;
  }
}

async function launch(child: Child, options: SuperviseOptions): Promise<Running> {
  await options.beforeLaunch?.();
  const output = openLog(logOf(child));
  // In its own process group, so that Ctrl-C reaches only us, and we can stop things in order.
  const spawned = spawn(options.program, options.args, {
    ...options.user,
    cwd: '/',
    env: { PATH: process.env.PATH, HOME: child.folder, LC_ALL: 'C' },
    detached: true,
    stdio: ['ignore', output, output],
  });
  closeSync(output);
  const ended = new Promise((resolve) => spawned.once('exit', resolve));
  const identity = spawned.pid === undefined ? undefined : identityOf(spawned.pid);
  try {
    writeFileSync(join(child.folder, `${child.name}.pid`), identity ?? '');
  } catch (error) {
    // As on a full disk. Nobody could find it again to stop it.
    spawned.kill(child.stopSignal);
    throw error;
  }
  await once(spawned, 'spawn');
  return { identity, ended };
}

function logOf({ name, folder }: Child): string {
  return join(folder, `${name}.log`);
}

function openLog(file: string): number {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_LOG) renameSync(file, `${file}.old`);
  return openSync(file, 'a', 0o600);
}
