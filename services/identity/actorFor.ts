import { ADMINISTRATOR, principalOf, shortRef } from '../../core/identity/names.js';
import type { Actor, Grant, Permission } from '../../core/identity/rights.js';
import { builtInRoles } from '../../core/identity/roles.js';
import type { RoleAssignment } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Bool, queryRows, Text } from '../database/queryRows.js';
import { findSubdomains } from './findSubdomains.js';

type Holding = Pick<RoleAssignment, 'role'> &
  Partial<Pick<RoleAssignment, 'domain' | 'product' | 'environment' | 'subdomains'>>;

/** Somebody with the rights that they have right now. A deactivated person has none, and gives `undefined`. */
export async function actorFor(context: Context, subject: string): Promise<Actor | undefined> {
  const ref = principalOf(subject);
  if (ref === ADMINISTRATOR) return { ref: shortRef(ref), grants: [{ permissions: 'all' }], groups: [] };
  const account = await context.db.account.findUnique({ where: { ref }, select: { active: true, claimGroups: true } });
  if (account?.active === false) return undefined;

  const principals = await withGroups(context, [ref, ...(account?.claimGroups ?? [])]);
  const { administrators, defaultRole } = context.settings.auth;
  const holdings: Holding[] = [
    ...(ref.startsWith('user:') && defaultRole !== 'none' ? [{ role: defaultRole }] : []),
    ...(administrators.some((it) => principals.includes(it)) ? [{ role: 'administrator' }] : []),
    ...(await holdingsOf(context, principals)),
  ];
  const groups = principals.filter((it) => it.startsWith('group:')).map(shortRef);
  return { ref: shortRef(ref), groups, grants: await grantsFor(context, await withSubdomains(context, holdings)) };
}

/** Membership comes from the catalog, written at either end, and from SCIM. */
export async function withGroups({ db }: Context, start: string[]): Promise<string[]> {
  const rows = await queryRows(db, { ref: Text })`
    WITH RECURSIVE principal (ref) AS (
      SELECT unnest(${start}::text[]) COLLATE "C"
      UNION SELECT above.ref COLLATE "C" FROM principal, LATERAL (
        SELECT target FROM "Relation" WHERE source = principal.ref AND type IN ('memberOf', 'childOf')
        UNION ALL SELECT source FROM "Relation" WHERE target = principal.ref AND type IN ('hasMember', 'parentOf')
        UNION ALL SELECT ref COLLATE "C" FROM "Team" WHERE members @> ARRAY[principal.ref COLLATE "default"]
      ) above (ref) WHERE starts_with(above.ref, 'group:')
    ) SELECT ref FROM principal`;
  return rows.map(({ ref }) => ref);
}

/** The roles that were granted, and those that come with owning a product or a domain. */
function holdingsOf({ db, settings }: Context, principals: string[]): Promise<Holding[]> {
  return queryRows(db, { role: Text, domain: Text, product: Text, environment: Text, subdomains: Bool })`
    SELECT role, domain, product, environment, subdomains FROM "RoleAssignment" WHERE subject = ANY(${principals})
    UNION SELECT 'product-owner', '', product, '', false FROM "Ownership" WHERE owner = ANY(${principals})
    UNION SELECT 'developer', '', product, '', false FROM "Ownership" WHERE developers = ANY(${principals})
    UNION SELECT 'deputy', '', product, '', false FROM "Deputy" WHERE subject = ANY(${principals}) AND (until IS NULL OR until > now())
    UNION SELECT 'domain-owner', split_part(e.ref, '/', 2) COLLATE "default", '', '', ${settings.auth.domainOwnersReachSubdomains}::boolean
    FROM "Relation" r JOIN "Entity" e ON e.ref = r.source AND e.active JOIN "Location" l ON l.id = e."locationId"
    WHERE r.target = ANY(${principals}) AND r.type = 'ownedBy' AND e.kind = 'domain' AND 'domains' = ANY(l.trust)`;
}

/** A role that reaches subdomains is held on each of them. */
async function withSubdomains(context: Context, holdings: Holding[]): Promise<Holding[]> {
  const reaching = holdings.filter(({ subdomains }) => subdomains);
  if (reaching.length === 0) return holdings;
  const found = await findSubdomains(context, [...new Set(reaching.flatMap(({ domain }) => domain ?? []))]);
  const inherited = reaching.flatMap((holding) =>
    found.filter(({ top }) => top === holding.domain).map(({ name }) => ({ ...holding, domain: name })),
  );
  return [...holdings, ...inherited];
}

async function grantsFor({ db }: Context, holdings: Holding[]): Promise<Grant[]> {
  const names = holdings.map(({ role }) => role).filter((role) => !builtInRoles.has(role));
  const custom = names.length > 0 ? await db.role.findMany({ where: { name: { in: names } } }) : [];
  const domains = holdings.flatMap(({ domain }) => domain || []);
  const nearby = domains.flatMap((domain) => [{ domain }, { product: { startsWith: `urn:dmb:dp:${domain}:` } }]);
  const products = domains.length > 0 ? await db.ownership.findMany({ where: { OR: nearby } }) : [];

  return holdings.flatMap(({ role, domain, product, ...rest }): Grant[] => {
    const permissions =
      builtInRoles.get(role) ?? ((custom.find(({ name }) => name === role)?.permissions ?? []) as Permission[]);
    const base = { permissions, environment: rest.environment || undefined };
    if (!domain) return [{ ...base, product: product || undefined }];
    const except = products.filter((it) => it.domain !== null && it.domain !== domain).map((it) => it.product);
    return [
      { ...base, domain, except },
      ...products.filter((it) => it.domain === domain).map((it) => ({ ...base, product: it.product })),
    ];
  });
}
