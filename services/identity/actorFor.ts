import { Type } from 'typebox';
import { ADMINISTRATOR, principalOf, shortRef } from '../../core/identity/names.js';
import type { Actor, Grant, Permission } from '../../core/identity/rights.js';
import { builtInRoles } from '../../core/identity/roles.js';
import type { RoleAssignment } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Bool, queryRows, Text, TextArray } from '../database/queryRows.js';
import { findSubdomains } from './findSubdomains.js';

type Holding = Pick<RoleAssignment, 'role'> &
  Partial<Pick<RoleAssignment, 'domain' | 'environment' | 'subdomains'>> & {
    products?: string[] | null;
    through?: Grant['through'];
  };

const OwnedAs = Type.Enum(['', 'owner', 'developers']);
const Keys = Type.Union([TextArray, Type.Null()]);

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

/** The roles that were granted, and those that come with owning a product or a domain. A role's products share a row. */
async function holdingsOf({ db, settings }: Context, principals: string[]): Promise<Holding[]> {
  const columns = { role: Text, domain: Text, products: Keys, environment: Text, subdomains: Bool, as: OwnedAs };
  const rows = await queryRows(db, columns)`
    SELECT role, domain, json_agg(product) FILTER (WHERE product <> '') AS products, environment, subdomains, "as" FROM (
      SELECT role, domain, product, environment, subdomains, '' AS "as" FROM "RoleAssignment" WHERE subject = ANY(${principals})
      UNION ALL SELECT 'product-owner', '', product, '', false, 'owner' FROM "Ownership" WHERE owner = ANY(${principals})
      UNION ALL SELECT 'developer', '', product, '', false, 'developers' FROM "Ownership" WHERE developers = ANY(${principals})
      UNION ALL SELECT 'deputy', '', product, '', false, '' FROM "Deputy"
      WHERE subject = ANY(${principals}) AND (until IS NULL OR until > now())
      UNION ALL SELECT 'domain-owner', split_part(e.ref, '/', 2) COLLATE "default", '', '', ${settings.auth.domainOwnersReachSubdomains}::boolean, ''
      FROM "Relation" r JOIN "Entity" e ON e.ref = r.source AND e.active JOIN "Location" l ON l.id = e."locationId"
      WHERE r.target = ANY(${principals}) AND r.type = 'ownedBy' AND e.kind = 'domain' AND 'domains' = ANY(l.trust)
    ) held GROUP BY role, domain, environment, subdomains, "as", product = ''`;
  return rows.map(({ as, ...holding }) => ({ ...holding, through: as ? { as, principals } : undefined }));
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

async function grantsFor(context: Context, holdings: Holding[]): Promise<Grant[]> {
  const names = holdings.map(({ role }) => role).filter((role) => !builtInRoles.has(role));
  const custom = names.length > 0 ? await context.db.role.findMany({ where: { name: { in: names } } }) : [];
  const domains = [...new Set(holdings.flatMap(({ domain }) => domain || []))];
  const moves = domains.length > 0 ? await findMoves(context, domains) : [];

  return holdings.flatMap(({ role, domain, products, through, environment }): Grant[] => {
    const permissions =
      builtInRoles.get(role) ?? ((custom.find(({ name }) => name === role)?.permissions ?? []) as Permission[]);
    const base = { permissions, environment: environment || undefined };
    if (!domain) return [{ ...base, products: products ? new Set(products) : undefined, through }];
    const movedIn = moves.filter(({ to }) => to === domain).map(({ product }) => product);
    const except = moves.filter(({ from }) => from === domain).map(({ product }) => product);
    return [{ ...base, domain, except }, ...(movedIn.length > 0 ? [{ ...base, products: new Set(movedIn) }] : [])];
  });
}

/** The products that are in another domain than their id names, where either is one of these. */
function findMoves({ db }: Context, domains: string[]) {
  return queryRows(db, { product: Text, from: Text, to: Text })`
    SELECT product, named AS "from", domain AS "to" FROM "Ownership",
      LATERAL (SELECT CASE WHEN starts_with(product, 'urn:dmb:dp:') THEN split_part(product, ':', 4) ELSE '' END) id (named)
    WHERE domain <> named AND (domain = ANY(${domains}) OR named = ANY(${domains}))`;
}
