/** The two places for work that must not run on the main thread, behind one face. */
import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { constants, getPriority, setPriority } from 'node:os';
import { parentPort, Worker, workerData } from 'node:worker_threads';

export interface Placement {
  /** It leaves the processor to whatever else wants it. */
  givesWay?: boolean;
  /** Threads share those that collect their garbage, at full priority. A process has its own. */
  inProcess?: boolean;
}

export interface Aside {
  /** Emits `message`, `error` and `exit`. */
  events: EventEmitter;
  send: (message: object) => void;
  /** Whether it keeps our own process from ending. */
  hold: (isHeld: boolean) => void;
  end: () => Promise<unknown>;
}

export function startAside(path: string, { givesWay = false, inProcess = false }: Placement): Aside {
  return inProcess ? startProcess(path, givesWay) : startThread(path, givesWay);
}

function startThread(path: string, givesWay: boolean): Aside {
  const worker = new Worker(path, { execArgv: [], workerData: givesWay });
  return {
    events: worker,
    send: (message) => worker.postMessage(message),
    hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
    end: () => worker.terminate(),
  };
}

function startProcess(path: string, givesWay: boolean): Aside {
  const child = fork(path, { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  // At once, since Linux gives each thread the priority of the one that starts it.
  if (givesWay && child.pid) lowerPriority(child.pid);
  return {
    events: child,
    send: (message) => void child.send(message),
    hold: (isHeld) => [child, child.channel].forEach((handle) => (isHeld ? handle?.ref() : handle?.unref())),
    end: () => new Promise((resolve) => (child.kill('SIGKILL') ? child.once('exit', resolve) : resolve(undefined))),
  };
}

/** The other side of `startAside`. It answers each message. */
export function answerMessages(answer: (message: never) => object): void {
  const port = parentPort;
  if (!port) return void process.on('message', (message) => process.send?.(answer(message as never)));
  // Only on Linux is the priority a thread's own.
  if (workerData === true && process.platform === 'linux') lowerPriority(0);
  port.on('message', (message) => port.postMessage(answer(message as never)));
}

function lowerPriority(id: number): void {
  try {
    setPriority(id, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  } catch {
    // A sandbox may forbid it. The work is then done all the same.
  }
}
