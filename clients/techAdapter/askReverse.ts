import { coordinatorError, errorCodes } from '../../core/provisioning/errorCodes.js';
import type { AdapterLog, CoordinatorError } from '../../core/provisioning/protocol.js';
import { describeType, isMapping, type Mapping } from '../../core/yaml/data.js';
import { writeJson } from '../../core/yaml/json.js';
import type { AdapterConnection } from './callAdapter.js';
import { followOperation, type Operation } from './followOperation.js';
import { failureOf, logsOf, statusOf } from './readAnswer.js';

export interface ReverseQuestion extends Mapping {
  useCaseTemplateId: string;
  environment: string;
  params: Mapping;
  catalogInfo: Mapping;
}

/** Errors and logs are as the adapter wrote them, and yet to be redacted. */
export type ReverseAnswer = { logs: AdapterLog[] } & ({ updates: Mapping } | { error: CoordinatorError });

export async function askReverse(
  adapter: AdapterConnection,
  question: ReverseQuestion,
  operation: Omit<Operation, 'name' | 'body'>,
): Promise<ReverseAnswer> {
  const body = [Buffer.from(writeJson(question))];
  const outcome = await followOperation(adapter, { ...operation, name: 'reverse', body });
  if (outcome.kind !== 'answered') return { error: outcome.error, logs: [] };

  const status = statusOf(outcome.body);
  const logs = logsOf(outcome.body);
  const name = `The tech adapter "${adapter.id}"`;
  if (status !== 'COMPLETED') {
    return {
      error: failureOf(outcome.body, `${name} answered with ${status ? `the status ${status}` : 'no status'}`),
      logs,
    };
  }
  const { updates } = outcome.body;
  if (isMapping(updates)) return { updates, logs };
  // One adapter says "nothing" with the empty string.
  if (updates == null || updates === '') return { updates: {}, logs };
  const message = `${name} gave ${describeType(updates)} as its updates, in place of a mapping`;
  return { error: coordinatorError(errorCodes.adapter, message, 'Tell those who maintain it.'), logs };
}
