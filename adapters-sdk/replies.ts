/** The bodies of the protocol. Each carries its deprecated fields too, since older coordinators require them. */
import { messageOf } from '../core/errors.js';
import { AdapterError } from './AdapterError.js';
import type { Outputs } from './handler.js';
import type { Run } from './runs.js';

export function errorBody(error: unknown): { errors: string[]; error: string } & ReturnType<typeof detailOf> {
  const detail = detailOf(error);
  return { errors: detail.moreInfo.problems, error: detail.userMessage, ...detail };
}

export function completed(outputs: unknown): object {
  const { publicInfo = {}, privateInfo = {} } = (outputs ?? {}) as Outputs;
  return { status: 'COMPLETED', result: '', info: { publicInfo, privateInfo } };
}

/** A run as a ProvisioningStatus, a ValidationStatus or a ReverseProvisioningStatus. */
export function statusOf({ outcome, logs, controller: { signal } }: Run, blank: object): object {
  if (!outcome) return { ...blank, status: signal.aborted ? 'TERMINATING' : 'RUNNING', logs };
  if ('body' in outcome) return { ...outcome.body, logs };
  const detail = detailOf(outcome.error);
  return { ...blank, status: signal.aborted ? 'TERMINATED' : 'FAILED', result: detail.userMessage, ...detail, logs };
}

function detailOf(error: unknown) {
  const { message, problems, solutions, field } =
    error instanceof AdapterError ? error : new AdapterError(messageOf(error));
  return { userMessage: message, inputErrorField: field, moreInfo: { problems, solutions } };
}
