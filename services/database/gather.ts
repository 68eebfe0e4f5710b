import { setImmediate as nextTurn } from 'node:timers/promises';
import { forAllCallers } from '../../clients/currentCaller.js';
import type { Context } from '../context.js';

interface Caller<Input, Output> {
  input: Input;
  resolve: (output: Output) => void;
  reject: (error: unknown) => void;
}

const AT_ONCE = 250;

/**
 * Makes a function for one input out of a function for many. Calls that arrive while a batch runs form the next batch,
 * so a busy server pays for one query or transaction where it would pay for dozens, and an idle one waits for nothing.
 * `work` gives an outcome for each input, in their order; one that is an error fails its own call only.
 */
export function gather<Input, Output, Means extends object = Context>(
  work: (context: Means, inputs: Input[]) => Promise<(Output | Error)[]>,
): (context: Means, input: Input) => Promise<Output> {
  return gatherLate((context: Means, take: () => Input[]) => work(context, take()));
}

/** As `gather`, for work that first waits for its turn. Its batch goes on growing until it calls `take`. */
export function gatherLate<Input, Output, Means extends object = Context>(
  work: (context: Means, take: () => Input[]) => Promise<(Output | Error)[]>,
): (context: Means, input: Input) => Promise<Output> {
  const queues = new WeakMap<Means, Caller<Input, Output>[]>();

  async function serve(context: Means, queue: Caller<Input, Output>[]): Promise<void> {
    while (queue.length > 0) {
      // Whatever else arrives in this turn of the event loop joins the batch.
      await nextTurn();
      let batch: Caller<Input, Output>[] | undefined;
      const callers = () => (batch ??= queue.splice(0, AT_ONCE));
      try {
        const outcomes = await work(context, () => callers().map(({ input }) => input));
        for (const [index, outcome] of outcomes.entries()) {
          if (outcome instanceof Error) callers()[index]?.reject(outcome);
          else callers()[index]?.resolve(outcome);
        }
      } catch (error) {
        for (const { reject } of callers()) reject(error);
      }
    }
    queues.delete(context);
  }

  return (context, input) =>
    new Promise((resolve, reject) => {
      const running = queues.get(context);
      const queue = running ?? [];
      queue.push({ input, resolve, reject });
      if (running) return;
      queues.set(context, queue);
      void forAllCallers(() => serve(context, queue));
    });
}

/** Calls that come together with equal input share one look, which starts after they all came. */
export function share<Input, Output>(
  look: (context: Context, input: Input) => Promise<Output>,
): (context: Context, input: Input) => Promise<Output> {
  return gather((context, inputs: Input[]) => {
    const looks = new Map<string, Promise<Output>>();
    const answers = inputs.map((input) => {
      const key = JSON.stringify(input);
      const answer = looks.get(key) ?? look(context, input);
      looks.set(key, answer);
      return answer;
    });
    return Promise.all(answers);
  });
}
