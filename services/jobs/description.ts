import type { JobLabel, Progress } from '../../core/jobs.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { UnitRow } from '../deployed/units.js';

/** A job's row, as an operator would say it. */
export interface Description extends Omit<JobLabel, 'link'>, Progress {
  /** The path of its page in the web app. */
  page?: string;
}

export const PROBLEMS_SHOWN = 5;

export function placeOf({ product, environment }: UnitRow): Pick<Description, 'product' | 'environment' | 'page'> {
  return { product: product.externalId, environment, page: `/products/${encodeURIComponent(product.externalId)}` };
}

/** Errors are redacted before they are stored. */
export function reasonIn(error: Prisma.JsonValue): string | undefined {
  if (error === null) return undefined;
  const { userMessage, moreInfo } = error as Partial<CoordinatorError>;
  const problems = (moreInfo?.problems ?? []).filter((problem) => !userMessage?.includes(problem));
  return [userMessage, ...problems.slice(0, PROBLEMS_SHOWN)].join('\n');
}

export function retryAfter(reason: string | null | undefined): string | undefined {
  return reason ? `another try (${reason})` : undefined;
}
