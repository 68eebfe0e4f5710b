import { retrieveItems, validateItems } from '../../clients/customUrl/customUrl.js';
import { ExpectedError, ForbiddenError } from '../../core/errors.js';
import type { Answers } from '../../core/forms/form.js';
import type { CustomQuery, CustomSelection, CustomVerdict } from '../../core/forms/schemas.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { numberCursor } from '../paging.js';
import { endpointOf } from './endpointOf.js';

export async function listCustomItems(context: Context, actor: Actor, query: CustomQuery): Promise<Page<Answers>> {
  authorize(actor, 'catalog.read');
  const { call, search } = query;
  const page = numberCursor(query) ?? 0;
  const endpoint = await endpointOf(context, actor, call, 'retrieval');
  const { items, hasMore } = await retrieveItems(context.http, endpoint, { params: call.params, page, filter: search });
  return { items, nextCursor: hasMore ? String(page + 1) : undefined };
}

/** If the service cannot be asked, or may not, the verdict says why. */
export async function validateCustomItems(
  context: Context,
  actor: Actor,
  { call, selected }: CustomSelection,
): Promise<CustomVerdict> {
  authorize(actor, 'catalog.read');
  try {
    const endpoint = await endpointOf(context, actor, call, 'validation');
    return await validateItems(context.http, endpoint, { params: call.params, selected });
  } catch (error) {
    if (!(error instanceof ExpectedError)) throw error;
    return {
      status: error instanceof ForbiddenError ? 'forbidden' : 'unknown',
      problems: [{ error: error.message, suggestion: error.fix ?? 'Try again when it answers.' }],
    };
  }
}
