/** Between the protocol's words for a run and a handler's. */
import { randomUUID } from 'node:crypto';
import { BEGINNING_OF_TIME, failedChecksOf, type RunOrder, type RunOutcome } from '../core/runs/protocol.js';
import { type Mapping, valueAt } from '../core/yaml/data.js';
import type { RunTerms } from './handler.js';
import { completed } from './replies.js';

export function termsOf({ id, window, audit }: RunOrder): RunTerms {
  return { id, audit, window: { from: new Date(window.from), to: new Date(window.to) } };
}

/** A caller that knows nothing of runs gives no order, and neither does a plan. The run then covers all time. */
export function termsOnDeploy(component: Mapping, order: RunOrder | undefined): RunTerms | undefined {
  if (valueAt(component, 'trigger', 'onDeploy') === false) return undefined;
  const window = { from: BEGINNING_OF_TIME, to: new Date().toISOString() };
  return termsOf(order ?? { id: randomUUID(), window, audit: valueAt(component, 'trigger', 'audit') === true });
}

/** The answer to work that may have included a run. It has failed if the run's batch was withheld. */
export function answerWithRun(outputs: unknown, run: RunOutcome | undefined): object {
  if (!run?.withheld) return { ...completed(outputs), run };
  const problems = failedChecksOf(run);
  const userMessage = `Nothing was published, since ${problems.length === 1 ? 'a check' : 'checks'} failed`;
  const solutions = ['Mend the data or the workload, and run it again. Readers still see the earlier rows.'];
  return { status: 'FAILED', result: userMessage, userMessage, moreInfo: { problems, solutions }, run };
}
