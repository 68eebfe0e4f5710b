import type { Addition, CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Data } from '../../core/yaml/data.js';
import type { AdapterConnection } from './callAdapter.js';
import { followOperation, type Operation } from './followOperation.js';
import { additionsIn, failureOf, verdictOf } from './readAnswer.js';

/** Our additions to the protocol. */
interface Additions {
  /** What the adapter would do. */
  preview?: Data;
  additions?: Addition[];
}

export type Verdict = Additions & Outcome;

type Outcome =
  | { outcome: 'valid' }
  | { outcome: 'invalid'; error: CoordinatorError }
  /** The adapter answered, but not with a verdict. This is not a pass. */
  | { outcome: 'error'; error: CoordinatorError }
  | { outcome: 'unavailable'; error: CoordinatorError };

export async function validateWith(
  adapter: AdapterConnection,
  { mode, ...operation }: Omit<Operation, 'name'> & { mode: 'sync' | 'async' },
): Promise<Verdict> {
  const result = await followOperation(adapter, {
    ...operation,
    name: mode === 'async' ? 'validateAsync' : 'validate',
  });
  if (result.kind === 'refused') return { outcome: 'invalid', error: result.error };
  if (result.kind === 'unknown' && !result.inDoubt) return { outcome: 'error', error: result.error };
  if (result.kind !== 'answered') return { outcome: 'unavailable', error: result.error };

  const verdict = verdictOf(result.body);
  const adapterName = `The tech adapter "${adapter.id}"`;
  if (!verdict)
    return { outcome: 'error', error: failureOf(result.body, `${adapterName} did not say whether it is valid`) };

  const additions: Additions = {
    ...(verdict.preview != null && { preview: verdict.preview }),
    ...(additionsIn(verdict).length > 0 && { additions: additionsIn(verdict) }),
  };
  if (verdict.valid === true) return { outcome: 'valid', ...additions };
  const error = failureOf(verdict, `${adapterName} finds it invalid, and gives no reason`);
  return { outcome: 'invalid', error, ...additions };
}
