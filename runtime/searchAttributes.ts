import { type Connection, isGrpcServiceError } from '@temporalio/client';
import { defineSearchAttributeKey, type SearchAttributePair } from '@temporalio/common';
import { type JobLabel, SEARCH_ATTRIBUTES } from '../core/jobs.js';
import { shorten } from '../core/redact.js';

/** Numbers of Temporal's and gRPC's enums. */
const KEYWORD = 2;
const INVALID_ARGUMENT = 3;
/** Temporal's SQL stores keep 255 characters of a keyword. */
const LONGEST_VALUE = 250;

export function searchAttributesOf(label: JobLabel): SearchAttributePair[] {
  return (['summary', 'product', 'environment'] as const).flatMap((part) => {
    const value = label[part];
    const key = defineSearchAttributeKey(SEARCH_ATTRIBUTES[part], 'KEYWORD');
    return value === undefined ? [] : [{ key, value: shorten(value, LONGEST_VALUE) }];
  });
}

export function isAttributeRefused(error: unknown): boolean {
  const cause = error instanceof Error ? error.cause : undefined;
  const code: number | undefined = isGrpcServiceError(cause) ? cause.code : undefined;
  return code === INVALID_ARGUMENT;
}

/** For our own Temporal only. A company's namespace is its operator's to change. */
export async function addSearchAttributes({ operatorService }: Connection, namespace: string): Promise<void> {
  const { customAttributes } = await operatorService.listSearchAttributes({ namespace });
  const missing = Object.values(SEARCH_ATTRIBUTES).filter((name) => !(name in customAttributes));
  if (missing.length === 0) return;
  const searchAttributes = Object.fromEntries(missing.map((name) => [name, KEYWORD]));
  await operatorService.addSearchAttributes({ namespace, searchAttributes });
}
