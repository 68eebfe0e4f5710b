import { titleOf } from '../../core/catalog/entity.js';
import { parseRef } from '../../core/catalog/refs.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import type { Named } from '../../core/marketplace/schemas.js';
import { keyOf } from '../../core/urn.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import { loadEntities } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

/** What people call each of these ids and references. One that nothing knows is left out, as all are without the catalog. */
export async function findNames(context: Context, actor: Actor, ids: string[]): Promise<Named[]> {
  if (!isAllowed(actor, 'catalog.read')) return [];
  const { db } = context;
  const key = { in: ids.map(keyOf) };
  const refs = ids.flatMap((id) => parseRef(id) ?? []);
  const [products, listings, accounts, teams, entities] = await Promise.all([
    db.product.findMany({
      where: { key, units: { some: { listedHash: { not: null } } } },
      select: { key: true, name: true },
    }),
    db.listing.findMany({ where: { key }, select: { key: true, name: true } }),
    db.account.findMany({ where: { ref: { in: refs } }, select: { ref: true, displayName: true } }),
    db.team.findMany({ where: { ref: { in: refs } }, select: { ref: true, displayName: true } }),
    loadEntities(context, new Set(refs)),
  ]);
  const names = new Map<string | undefined, string | null>([
    ...[...products, ...listings].map((it) => [it.key, it.name] as const),
    ...[...accounts, ...teams].map((it) => [it.ref, it.displayName] as const),
    ...context.settings.auth.demoAccounts.map((it) => [parseRef(it.ref), it.name] as const),
    ...entities.map(
      (it) => [it.ref, textOf(valueAt(it.document, 'spec', 'profile', 'displayName')) ?? titleOf(it)] as const,
    ),
  ]);
  return ids.flatMap((id) => {
    const name = names.get(keyOf(id)) ?? names.get(parseRef(id));
    return name ? { id, name } : [];
  });
}
