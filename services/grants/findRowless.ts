import { principalOf, shortRef } from '../../core/identity/names.js';
import { rowsForIn, seesRows } from '../../core/reading/rowRules.js';
import type { Context } from '../context.js';
import { actorFor } from '../identity/actorFor.js';
import type { RequestRow } from './rows.js';

/** A warning for each identity whom a port's row rules do not name, so that its grant would show no row. */
export async function findRowless(context: Context, { aclIds, identities }: RequestRow): Promise<string[]> {
  const select = { name: true, publicInfo: true };
  const ports = await context.db.componentState.findMany({
    where: { id: { in: aclIds } },
    select,
    orderBy: { key: 'asc' },
  });
  const ruled = ports.filter(({ publicInfo }) => rowsForIn(publicInfo) !== undefined);
  if (ruled.length === 0) return [];

  const warnings: string[] = [];
  for (const identity of identities) {
    const name = shortRef(principalOf(identity));
    const names = [name, ...((await actorFor(context, name))?.groups ?? [])];
    const outcome = name.startsWith('group:')
      ? 'its members see rows only if a rule names them otherwise'
      : 'they see no row';
    for (const port of ruled) {
      if (!seesRows(rowsForIn(port.publicInfo), names))
        warnings.push(`No row rule of ${port.name} names ${identity}, so ${outcome}.`);
    }
  }
  return warnings;
}
