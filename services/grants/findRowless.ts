import { nameOfIdentity } from '../../core/identity/directory.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { itemsOf, textOf, valueAt } from '../../core/yaml/data.js';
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
  const ruled = ports.filter(({ publicInfo }) => valueAt(publicInfo, 'rowsFor') !== undefined);
  if (ruled.length === 0) return [];

  const warnings: string[] = [];
  for (const identity of identities) {
    const name = shortRef(principalOf(identity));
    const names = [name, ...((await actorFor(context, name))?.groups ?? [])];
    const outcome = name.startsWith('group:')
      ? 'its members see rows only if a rule names them otherwise'
      : 'they see no row';
    for (const port of ruled) {
      const named = itemsOf(valueAt(port.publicInfo, 'rowsFor')).flatMap((it) => textOf(it) ?? []);
      if (!named.some((it) => names.includes(nameOfIdentity(it))))
        warnings.push(`No row rule of ${port.name} names ${identity}, so ${outcome}.`);
    }
  }
  return warnings;
}
