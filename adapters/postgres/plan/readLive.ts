import type { Place } from '../database/workspace.js';
import { type Item, itemsOf, structureOf } from '../structure/item.js';
import { snapshot } from '../structure/snapshot.js';

/** The product's schema, and those from which it adopts. Each item is its own origin. */
export async function readLive(
  { admin, schema }: Place,
  homes: string[],
  relations?: string[],
): Promise<Map<string, Item>> {
  const found = await snapshot(admin, { schemas: [schema, ...homes], relations });
  return structureOf(itemsOf(found).map((item) => ({ ...item, origin: item })));
}
