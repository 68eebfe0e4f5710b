import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  codeOf,
  ConflictError,
  ExpectedError,
  ForbiddenError,
  InputError,
  NotFoundError,
  TooManyRequestsError,
  UnauthenticatedError,
  UnavailableError,
} from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { coordinatorError, errorCodes } from '../core/provisioning/errorCodes.js';
import { errorOf } from '../core/provisioning/errorOf.js';
import type { CoordinatorError } from '../core/provisioning/protocol.js';
import type { Problem } from '../core/schemas.js';
import { errorOfFault, faultIn, wasStopped } from '../services/database/faults.js';

export const LONGEST_PATH_PART = 2_000;

const STATUSES = [
  [InputError, 400, errorCodes.badRequest],
  [UnauthenticatedError, 401, errorCodes.badRequest],
  [ForbiddenError, 403, errorCodes.badRequest],
  [NotFoundError, 404, errorCodes.notFound],
  [ConflictError, 409, errorCodes.badRequest],
  [TooManyRequestsError, 429, errorCodes.badRequest],
  [UnavailableError, 503, errorCodes.external],
] as const;

/** Words any error for the caller, and sets the headers that go with it. The detail of an unexpected one goes to the log alone. */
export function problemOf(error: unknown, request: FastifyRequest, reply: FastifyReply): Problem {
  if (error instanceof UnauthenticatedError) reply.header('www-authenticate', 'Bearer');
  if (error instanceof TooManyRequestsError) reply.header('retry-after', error.retryAfter);
  const [, status, code] = STATUSES.find(([kind]) => error instanceof kind) ?? [];
  if (status && error instanceof ExpectedError) return problem(status, errorOf(error, code), error.findings);

  if (wasStopped(error)) {
    const message = 'The database took too long over the request, and was stopped (limits.statementTime)';
    return problem(503, coordinatorError(errorCodes.external, message, 'Ask for less at once, or try again later.'));
  }
  if (codeOf(error) === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    const { bodyLimit } = request.routeOptions;
    if (bodyLimit !== request.server.initialConfig.bodyLimit) {
      const message = `The request is too large: this route takes ${bodyLimit} bytes`;
      return problem(413, coordinatorError(errorCodes.badRequest, message, 'Send less. No setting raises this limit.'));
    }
    const fix = 'Send a smaller document, or raise limits.documentSize.';
    return problem(413, coordinatorError(errorCodes.badRequest, 'The request is too large (limits.documentSize)', fix));
  }
  if (codeOf(error) === 'FST_ERR_MAX_PARAM_LENGTH') {
    const message = `A part of the path has more than ${LONGEST_PATH_PART} characters`;
    return problem(414, coordinatorError(errorCodes.badRequest, message, 'Check the id: none is that long.'));
  }
  if (error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500) {
    const fix = 'Send JSON with "Content-Type: application/json", to a well-formed URL.';
    return problem(Number(error.statusCode), coordinatorError(errorCodes.badRequest, error.message, fix));
  }

  request.log.error({ err: error }, `${request.method} ${request.routeOptions.url ?? ''} failed`);
  const fault = faultIn(error);
  if (fault) return problem(503, errorOf(errorOfFault(fault), errorCodes.external));
  const fix = `Try again. If it lasts, look for ${request.id} in the server's log.`;
  return problem(500, coordinatorError(errorCodes.internal, 'Meshwright could not handle the request', fix));
}

export function problem(status: number, error: CoordinatorError, findings: Finding[] = []): Problem {
  return { title: STATUS_CODES[status] ?? 'Error', status, detail: error.userMessage, ...error, findings };
}
