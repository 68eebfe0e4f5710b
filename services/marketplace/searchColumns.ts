import { columnsOf } from '../../core/contracts/columnsOf.js';
import type { Actor } from '../../core/identity/rights.js';
import type { ListedColumn } from '../../core/marketplace/schemas.js';
import { keyOf } from '../../core/urn.js';
import { textOf } from '../../core/yaml/data.js';
import type { Context } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { searchListings } from './searchListings.js';

const PORTS_OPENED = 30;
const MOST_COLUMNS = 20;

/** The columns whose names hold all the words, in the ports that the search finds first. A port counts in its last environment. */
export async function searchColumns(context: Context, actor: Actor, search: string): Promise<ListedColumn[]> {
  const words = search.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  if (words.length === 0) return [];
  const rankOf = ({ environment }: { environment: string }) => context.settings.environments.indexOf(environment);
  const { items } = await searchListings(context, actor, { search, limit: PORTS_OPENED });
  const ports = new Map(items.toSorted((a, b) => rankOf(a) - rankOf(b)).map((it) => [keyOf(it.id), it]));

  const found: ListedColumn[] = [];
  for (const [key, { id: port, name: portName, product, environment, parent }] of ports) {
    const unit =
      parent && (await context.db.deploymentUnit.findFirst({ where: { environment, product: { key: product } } }));
    const part = unit && unit.listedHash ? (await loadDescriptor(context, unit.listedHash)).parts.get(key) : undefined;
    const names = (part ? columnsOf(part.fields) : []).flatMap(({ name }) => textOf(name) ?? []);
    const matching = names.filter((name) => words.every((word) => name.toLowerCase().includes(word)));
    found.push(...matching.map((name) => ({ name, port, portName, environment })));
  }
  // The shorter a name, the more of it was typed.
  return found.sort((a, b) => a.name.length - b.name.length).slice(0, MOST_COLUMNS);
}
