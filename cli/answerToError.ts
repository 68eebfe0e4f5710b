import { ApiError } from '../api-client/createClient.js';
import { ConflictError, ExpectedError, InputError, messageOf } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { coordinatorError, errorCodes } from '../core/provisioning/errorCodes.js';
import { errorOf } from '../core/provisioning/errorOf.js';
import type { CoordinatorError } from '../core/provisioning/protocol.js';
import { type Answer, EXIT } from './answer.js';
import { renderError, renderFindings } from './render/findings.js';

export function answerToError(error: unknown): Answer {
  if (error instanceof ApiError) {
    const { status, code, userMessage, inputErrorField, moreInfo, findings } = error.problem;
    const isRefusal = status === 409 || status === 403 || (findings.length > 0 && code !== errorCodes.badRequest);
    return answerOf({ code, userMessage, inputErrorField, moreInfo }, findings, isRefusal);
  }
  if (error instanceof ExpectedError) {
    const isRefusal = error instanceof ConflictError || (error instanceof InputError && error.findings.length > 0);
    return answerOf(errorOf(error), error.findings, isRefusal);
  }
  const detail = error instanceof Error ? error.stack : undefined;
  return {
    ...answerOf(coordinatorError(errorCodes.internal, messageOf(error)), [], false),
    ...(detail && { complaint: detail }),
  };
}

/** Commander has printed its own complaint by now. */
export function answerToUsage({ message }: Error): Answer {
  return { ...answerOf(coordinatorError(errorCodes.badRequest, message), [], false), complaint: undefined };
}

function answerOf(error: CoordinatorError, findings: Finding[], isRefusal: boolean): Answer {
  return {
    value: { status: !isRefusal ? 'error' : findings.length > 0 ? 'invalid' : 'refused', error, findings },
    complaint: findings.length > 0 ? renderFindings(findings) : `error: ${renderError(error)}`,
    exit: isRefusal ? EXIT.no : EXIT.unknown,
  };
}
