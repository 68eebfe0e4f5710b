import { constants, getPriority, setPriority } from 'node:os';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { InputError, messageOf } from '../core/errors.js';
import { packageFile } from './packageFile.js';

/** What a thread offers: synchronous functions of at most one argument that can be cloned. */
type Offer<Api> = { [Name in keyof Api]: (input: never) => unknown };

type Outcome = { value: unknown } | { refusal: string };

export interface Thread<Api extends Offer<Api>> {
  /** One call at a time. It throws an InputError for what the thread refuses, and another error once it has ended. */
  call: <Name extends keyof Api>(name: Name, ...input: Parameters<Api[Name]>) => Promise<ReturnType<Api[Name]>>;
  /** Ends it in the middle of whatever it does, and gives its memory back. A call in progress throws the reason. */
  stop: (reason?: Error) => Promise<void>;
  hasEnded: () => boolean;
}

interface Options {
  /** It leaves the processor to whatever else wants it. */
  givesWay?: boolean;
}

/** For synchronous work that is long, or whose memory only grows. `file` is below `clients/`, and calls `serveCalls`. */
export function openThread<Api extends Offer<Api>>(file: string, options: Options = {}): Thread<Api> {
  const worker = new Worker(packageFile(`dist/clients/${file}.js`), { execArgv: [], workerData: options });
  let pending: { resolve: (value: never) => void; reject: (error: Error) => void } | undefined;
  let ending: Error | undefined;

  async function stop(reason = new Error('The thread has ended')): Promise<void> {
    ending ??= reason;
    worker.ref();
    await worker.terminate();
  }
  worker.on('error', (error) => (ending ??= error));
  worker.on('exit', () => pending?.reject((ending ??= new Error('The thread has ended'))));
  worker.on('message', (outcome: Outcome) => {
    // An idle thread keeps no command from ending.
    worker.unref();
    if ('refusal' in outcome) pending?.reject(new InputError(outcome.refusal));
    else pending?.resolve(outcome.value as never);
  });

  return {
    call: (name, ...[input]) =>
      new Promise((resolve, reject) => {
        if (ending) throw ending;
        pending = { resolve, reject };
        worker.ref();
        worker.postMessage({ name, input });
      }),
    stop,
    hasEnded: () => ending !== undefined,
  };
}

/** The thread's side. oxigraph throws a plain Error for bad input. After any other, its memory cannot be trusted. */
export function serveCalls<Api extends Offer<Api>>(api: Api): void {
  // Only on Linux is the priority a thread's own.
  if ((workerData as Options).givesWay && process.platform === 'linux')
    setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  parentPort?.on('message', ({ name, input }: { name: keyof Api; input: never }) => {
    try {
      parentPort?.postMessage({ value: api[name](input) } satisfies Outcome);
    } catch (error) {
      if (!(error instanceof Error) || !['Error', 'URIError'].includes(error.name)) throw error;
      parentPort?.postMessage({ refusal: messageOf(error) } satisfies Outcome);
    }
  });
}
