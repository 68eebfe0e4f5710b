import { ApiError } from '../../api-client/createClient.js';
import type { Finding } from '../../core/findings.js';

/** Those with which the server has refused a text, to be marked in its editor. */
export function findingsIn(error: Error | null): Finding[] | undefined {
  return error instanceof ApiError ? error.problem.findings : undefined;
}
