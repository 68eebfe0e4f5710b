/** Sources of options that are short enough to be searched in memory. */
import { allItems } from '../../../core/allItems.js';
import type { Option, OptionFilter } from '../../../core/forms/schemas.js';
import type { Actor } from '../../../core/identity/rights.js';
import { builtInRoles } from '../../../core/identity/roles.js';
import type { Page } from '../../../core/schemas.js';
import { countFacets } from '../../catalog/query/counts.js';
import type { Context } from '../../context.js';
import { listGrants } from '../../grants/readAccess.js';
import { pageOf, pageSize } from '../../paging.js';

/** The roles that a user might ask for or hand out, which the administrator's is not. */
export async function roleOptions(context: Context, query: OptionFilter): Promise<Page<Option>> {
  const custom = await context.db.role.findMany({ select: { name: true } });
  const names = [...builtInRoles.keys(), ...custom.map(({ name }) => name)];
  return pageAmong(
    context,
    names.filter((name) => name !== 'administrator'),
    query,
  );
}

export async function tagOptions(context: Context, actor: Actor, query: OptionFilter): Promise<Page<Option>> {
  const facets = await countFacets(context, actor, {}, ['metadata.tags']);
  return pageAmong(
    context,
    Object.values(facets)
      .flat()
      .map(({ value }) => value),
    query,
  );
}

/** Who has access now, as far as the actor may see that. */
export async function holderOptions(
  context: Context,
  actor: Actor,
  { target, environment, kinds }: { target: string; environment: string; kinds: string[] },
  query: OptionFilter,
): Promise<Page<Option>> {
  const grants = await allItems((cursor) => listGrants(context, actor, { target, environment, cursor }));
  const identities = grants.map(({ identity }) => identity);
  return pageAmong(
    context,
    identities.filter((it) => kinds.some((kind) => it.startsWith(`${kind}:`))),
    query,
  );
}

function pageAmong(context: Context, values: string[], query: OptionFilter): Page<Option> {
  const { search = '', among, cursor = '' } = query;
  const wanted = among?.map((value) => value.toLowerCase());
  const matching = [...new Set(values)]
    .filter((value) => value > cursor && value.toLowerCase().includes(search.trim().toLowerCase()))
    .filter((value) => wanted?.includes(value.toLowerCase()) ?? true);
  return pageOf(matching.sort(), pageSize(context, query), {
    item: (value) => ({ value, label: value }),
    cursor: (value) => value,
  });
}
