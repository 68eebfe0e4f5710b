import { nameIn, parseRef } from '../../../core/catalog/refs.js';
import { refKey } from '../../../core/forms/pickers/references.js';
import type { Option, OptionFilter, PeopleSource } from '../../../core/forms/schemas.js';
import { shortRef } from '../../../core/identity/names.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Page } from '../../../core/schemas.js';
import { keyOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { queryRows, Text, TextOrNull } from '../../database/queryRows.js';
import { pageOf, pageSize } from '../../paging.js';

/** Everybody whom the catalog, a sign-in, SCIM or a token has made known, and who has not been deactivated. */
export async function peopleOptions(
  context: Context,
  actor: Actor,
  source: PeopleSource,
  query: OptionFilter,
): Promise<Page<Option>> {
  const size = pageSize(context, query);
  const search = query.search?.trim().toLowerCase() ?? '';
  const limits = [
    query.among?.flatMap((value) => refKey(value) ?? []),
    source.ownGroups ? await colleaguesOf(context, actor) : undefined,
    source.roles && (await holdersOfRoles(context, source)),
  ];
  const [first, ...others] = limits.filter((refs) => refs !== undefined);
  const sets = others.map((refs) => new Set(refs));
  const only = first?.filter((ref) => sets.every((refs) => refs.has(ref))) ?? null;

  const rows = await queryRows(context.db, { ref: Text, name: TextOrNull, title: TextOrNull })`
    SELECT ref, max(name) AS name, max(title) AS title FROM (
      SELECT ref COLLATE "C", spelled -> 'metadata.name' ->> 0,
        coalesce(document::json #>> '{spec,profile,displayName}', document::json #>> '{metadata,title}')
      FROM "Entity" WHERE active AND kind IN ('user', 'group') AND (${only}::text[] IS NULL OR ref = ANY(${only}::text[]))
      UNION ALL SELECT ref, NULL, "displayName" FROM "Account"
      UNION ALL SELECT ref, NULL, "displayName" FROM "Team"
      UNION ALL SELECT replace(subject, ':', ':default/'), NULL, NULL FROM "Token" WHERE kind = 'service' AND "revokedAt" IS NULL
      UNION ALL SELECT unnest(${selfOf(actor)}::text[]), NULL, NULL
    ) person (ref, name, title)
    WHERE split_part(ref, ':', 1) = ANY(${source.kinds}::text[]) AND ref > ${query.cursor ?? ''}
      AND (${only}::text[] IS NULL OR ref = ANY(${only}::text[])) AND ref <> ALL(${source.except ?? []}::text[])
      AND NOT EXISTS (SELECT FROM "Account" gone WHERE gone.ref = person.ref COLLATE "default" AND NOT gone.active)
    GROUP BY ref HAVING strpos(lower(replace(ref, ':default/', ':') || ' ' || coalesce(max(title), '') COLLATE "default"), ${search}) > 0
    ORDER BY ref LIMIT ${size + 1}`;
  return pageOf(rows, size, {
    cursor: ({ ref }) => ref,
    item({ ref, name, title }) {
      const value = shortRef(ref.slice(0, ref.lastIndexOf('/') + 1)) + (name ?? nameIn(ref));
      return { value, label: title ?? nameIn(value), hint: value };
    },
  });
}

function selfOf({ ref, groups = [] }: Actor): string[] {
  return [ref, ...groups].flatMap((it) => parseRef(it) ?? []);
}

/** The actor, their groups, and the members of those. */
export async function colleaguesOf(context: Context, actor: Actor): Promise<string[]> {
  const own = selfOf(actor);
  return [...own, ...(await usersIn(context, own))];
}

async function usersIn({ db }: Context, groups: string[]): Promise<string[]> {
  const rows = await queryRows(db, { ref: Text })`
    SELECT source COLLATE "C" AS ref FROM "Relation" WHERE type = 'memberOf' AND target = ANY(${groups}::text[])
    UNION SELECT target FROM "Relation" WHERE type = 'hasMember' AND source = ANY(${groups}::text[])
    UNION SELECT unnest(members) FROM "Team" WHERE ref = ANY(${groups}::text[])
    UNION SELECT ref FROM "Account" WHERE "claimGroups" && ${groups}::text[]`;
  return rows.map(({ ref }) => ref).filter((ref) => ref.startsWith('user:'));
}

/** A scope is a domain or a product. A role that was granted everywhere counts in each. */
async function holdersOfRoles(
  context: Context,
  { roles, scopes = [], resolveGroups }: PeopleSource,
): Promise<string[]> {
  const within = [
    { domain: '', product: '' },
    { domain: { in: scopes.map((scope) => keyOf(nameIn(scope))) } },
    { product: { in: scopes.map(keyOf) } },
  ];
  const assignments = await context.db.roleAssignment.findMany({
    where: { role: { in: roles }, OR: scopes.length > 0 ? within : undefined },
  });
  const holders = assignments.map(({ subject }) => subject);
  return resolveGroups ? [...holders, ...(await usersIn(context, holders))] : holders;
}
