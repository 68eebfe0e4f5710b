import type { ExpectedError } from '../errors.js';
import { errorsIn, formatFinding, formatPath } from '../findings.js';
import { errorCodes } from './errorCodes.js';
import type { CoordinatorError } from './protocol.js';

/** Words one of our errors as the coordinator does: its findings become the problems, and their fixes the solutions. */
export function errorOf(error: ExpectedError, defaultCode: string = errorCodes.badRequest): CoordinatorError {
  const faults = errorsIn(error.findings);
  const field = faults.find(({ path }) => path?.length)?.path;
  return {
    code: error.code ?? defaultCode,
    userMessage: error.message,
    ...(field && { inputErrorField: formatPath(field) }),
    moreInfo: {
      problems: faults.length > 0 ? faults.map(formatFinding) : [error.message],
      solutions: [...new Set([error, ...faults].flatMap(({ fix }) => fix ?? []))],
    },
  };
}
