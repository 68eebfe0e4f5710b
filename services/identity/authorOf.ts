import type { Author } from '../../clients/git/commits.js';
import { parseRef } from '../../core/catalog/refs.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import type { Context } from '../context.js';

/** Who a commit is by: the user's profile in the catalog, or else their reference. */
export async function authorOf({ db }: Context, ref: string): Promise<Author> {
  const where = { ref: parseRef(ref) ?? '', active: true };
  const user = ref.startsWith('user:') ? await db.entity.findFirst({ where, select: { document: true } }) : null;
  const profile = valueAt(readJson(user?.document ?? '{}'), 'spec', 'profile');
  return {
    name: textOf(valueAt(profile, 'displayName')) ?? ref,
    email: textOf(valueAt(profile, 'email')) ?? 'meshwright@localhost',
  };
}
