import { InputError, messageOf } from '../core/errors.js';
import { packageFile } from './packageFile.js';
import { answerMessages, type Placement, startAside } from './startAside.js';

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

/** For synchronous work that is long, or whose memory only grows. `file` is below `clients/`, and calls `serveCalls`. */
export function openThread<Api extends Offer<Api>>(file: string, placement: Placement = {}): Thread<Api> {
  const { events, send, hold, end } = startAside(packageFile(`dist/clients/${file}.js`), placement);
  let pending: { resolve: (value: never) => void; reject: (error: Error) => void } | undefined;
  let ending: Error | undefined;

  async function stop(reason = new Error('The thread has ended')): Promise<void> {
    ending ??= reason;
    hold(true);
    await end();
  }
  events.on('error', (error: Error) => (ending ??= error));
  events.on('exit', () => pending?.reject((ending ??= new Error('The thread has ended'))));
  events.on('message', (outcome: Outcome) => {
    // An idle thread keeps no command from ending.
    hold(false);
    if ('refusal' in outcome) pending?.reject(new InputError(outcome.refusal));
    else pending?.resolve(outcome.value as never);
  });

  return {
    call: (name, ...[input]) =>
      new Promise((resolve, reject) => {
        if (ending) throw ending;
        pending = { resolve, reject };
        hold(true);
        send({ name, input });
      }),
    stop,
    hasEnded: () => ending !== undefined,
  };
}

/** The thread's side. oxigraph throws a plain Error for bad input. After any other, its memory cannot be trusted. */
export function serveCalls<Api extends Offer<Api>>(api: Api): void {
  answerMessages(({ name, input }: { name: keyof Api; input: never }): Outcome => {
    try {
      return { value: api[name](input) };
    } catch (error) {
      if (!(error instanceof Error) || !['Error', 'URIError'].includes(error.name)) throw error;
      return { refusal: messageOf(error) };
    }
  });
}
