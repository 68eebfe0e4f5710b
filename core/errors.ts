import type { Finding } from './findings.js';

export interface ExpectedErrorOptions extends ErrorOptions {
  /** A coordinator error code, such as `COR_PARSE_DESCR_1`. Each class has a general default. */
  code?: string;
  /** What the user can do about it. */
  fix?: string;
  findings?: Finding[];
}

/** A failure whose message is written for the user. Any other error is a fault of ours, and its detail is hidden. */
export abstract class ExpectedError extends Error {
  readonly code: string | undefined;
  readonly fix: string | undefined;
  readonly findings: Finding[];

  constructor(message: string, { code, fix, findings = [], ...options }: ExpectedErrorOptions = {}) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
    this.fix = fix;
    this.findings = findings;
  }
}

/** The caller must correct what it sent. */
export class InputError extends ExpectedError {}

/** The caller must present a valid token. */
export class UnauthenticatedError extends ExpectedError {}

/** The caller is known, and lacks the right. */
export class ForbiddenError extends ExpectedError {}

export class NotFoundError extends ExpectedError {}

/** The request is sound, but the present state does not allow it. */
export class ConflictError extends ExpectedError {}

/** Another system gave no answer. Never to be mistaken for "not found". */
export class UnavailableError extends ExpectedError {}

/** The operator must change the machine or the configuration before Meshwright can run. */
export class SetupError extends ExpectedError {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system, driver or library error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export class TooManyRequestsError extends ExpectedError {
  constructor(
    message: string,
    readonly retryAfter: number,
  ) {
    super(message, { fix: `Try again in ${retryAfter} seconds.` });
  }
}
