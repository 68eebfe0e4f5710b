import { NotFoundError } from '../../core/errors.js';
import { fileIn } from '../../core/forms/pickers/plainPickers.js';
import { answerAt } from '../../core/forms/values.js';
import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { getRequest } from '../grants/readAccess.js';
import { findRequest } from '../grants/rows.js';

/** A file that was sent with a request, for those who may read that. Its name is safe to put in a header. */
export async function readAttachment(
  context: Context,
  actor: Actor,
  { id, field }: { id: string; field: string },
): Promise<{ name: string; content: Buffer }> {
  const { displayFields } = await getRequest(context, actor, { id });
  const isShown = displayFields.some(({ attachment }) => attachment === field);
  const file = isShown ? fileIn(answerAt((await findRequest(context, id)).fields, [field])) : undefined;
  if (!file) throw new NotFoundError(`The request ${id} has no attachment "${field}"`);
  return { name: file.name.replaceAll(/[^\w .-]/g, '_').slice(-200), content: Buffer.from(file.base64, 'base64') };
}
