import { parseRef } from '../../core/catalog/refs.js';
import { InputError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page } from '../../core/schemas.js';
import { type Instance, titleOfInstance, viewOf } from '../../core/shaper/instance.js';
import { parsePredicate } from '../../core/shaper/predicate.js';
import type { InstanceDetail, InstanceQuery, InstanceView } from '../../core/shaper/schemas.js';
import { filterInstances } from '../../sources/shaper/filterInstances.js';
import { openShaper } from '../catalog/openShaper.js';
import type { Context } from '../context.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findChains, findInstances, instanceOf, requireInstance } from './rows.js';

interface Search extends Pick<InstanceQuery, 'type' | 'query' | 'search' | 'entity'> {
  after?: number;
  most?: number;
}

type Numbered = Instance & { number: bigint };

const ROWS_AT_ONCE = 1_000;

export async function getInstance(context: Context, actor: Actor, id: string): Promise<Instance> {
  authorize(actor, 'shaper.read');
  return requireInstance(context, id);
}

/** Oldest first. A type means exactly that type, and not its children. */
export async function searchInstances(context: Context, actor: Actor, search: Search): Promise<Numbered[]> {
  authorize(actor, 'shaper.read');
  const { type: typeName, query = '', most = Infinity } = search;
  if (typeName === undefined && query.trim() !== '') throw new InputError('A query needs a type');
  const shaper = await openShaper(context);
  const predicate = parsePredicate(query);
  const entity = search.entity && (parseRef(search.entity) ?? search.entity);
  const sought = search.search?.trim().toLowerCase() ?? '';
  const take = query.trim() + sought === '' ? Math.min(most, ROWS_AT_ONCE) : ROWS_AT_ONCE;

  const found: Numbered[] = [];
  let after = BigInt(search.after ?? 0);
  while (found.length < most) {
    const where = { typeName, entity, number: { gt: after } };
    const rows = await context.db.shaperInstance.findMany({ where, orderBy: { number: 'asc' }, take });
    const instances = rows
      .map((row) => ({ ...instanceOf(row), number: row.number }))
      .filter((it) => sought === '' || titleOfInstance(it).toLowerCase().includes(sought));
    found.push(
      ...(typeName === undefined ? instances : await filterInstances(shaper, instances, { typeName, predicate })),
    );
    if (rows.length < take) break;
    after = rows.at(-1)?.number ?? after;
  }
  return found.slice(0, most);
}

export async function listInstances(context: Context, actor: Actor, query: InstanceQuery): Promise<Page<InstanceView>> {
  const size = pageSize(context, query);
  const after = numberCursor(query, Number.MAX_SAFE_INTEGER);
  const found = await searchInstances(context, actor, { ...query, after, most: size + 1 });
  return pageOf(found, size, { item: viewOf, cursor: ({ number }) => number });
}

/** An instance with what it comes from, what comes from it, and what it is linked to. */
export async function describeInstance(context: Context, actor: Actor, id: string): Promise<InstanceDetail> {
  const instance = await getInstance(context, actor, id);
  const rootId = instance.origin?.rootId ?? id;
  const chain = (await findChains(context, [rootId])).get(rootId) ?? [];
  const links = await context.db.shaperLink.findMany({ where: { source: id }, take: context.settings.limits.pageSize });
  const others = await findInstances(context, [rootId, ...links.map(({ target }) => target)]);
  for (const member of chain) others.set(member.id, member);

  const sourceOf = (member: Instance) => others.get(member.origin?.sourceId ?? '');
  const sources: Instance[] = [];
  for (let source = sourceOf(instance); source; source = sourceOf(source)) sources.unshift(source);
  const below = new Set([id]);
  for (const member of chain) if (below.has(member.origin?.sourceId ?? '')) below.add(member.id);

  return {
    ...viewOf(instance),
    sources: sources.map(viewOf),
    derived: chain.filter((member) => member.id !== id && below.has(member.id)).map(viewOf),
    links: links.flatMap(({ relationship, target }) => {
      const other = others.get(target);
      return other ? { relationship, instance: viewOf(other) } : [];
    }),
  };
}
