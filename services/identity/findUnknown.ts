/** A name that nothing has is worth a warning, and no refusal: the person may yet sign in, and the domain may yet come. */
import { kindIn, nameIn } from '../../core/catalog/refs.js';
import { ADMINISTRATOR, principalOf, shortRef } from '../../core/identity/names.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/** A warning for each name that is unknown, by the name as it was given. */
type Warnings = Map<string, string>;

const MOST_CANDIDATES = 5_000;

/** Only the catalog's names are suggested, since everybody may read those, unless the reader `seesAccounts`. */
export async function findStrangers(
  { db, settings }: Context,
  identities: string[],
  { seesAccounts = false } = {},
): Promise<Warnings> {
  const refs = identities.map(principalOf);
  const found = await queryRows(db, { ref: Text })`
    SELECT ref FROM unnest(${refs}::text[]) AS asked (ref)
    WHERE EXISTS (SELECT FROM "Entity" e WHERE e.ref = asked.ref COLLATE "C")
      OR EXISTS (SELECT FROM "Relation" r WHERE r.target = asked.ref COLLATE "C")
      OR EXISTS (SELECT FROM "Team" t WHERE t.ref = asked.ref)
      OR EXISTS (SELECT FROM "Account" a WHERE a.ref = asked.ref OR asked.ref = ANY(a."claimGroups"))
      OR EXISTS (SELECT FROM "Ownership" o WHERE asked.ref IN (o.owner, o.developers))
      OR EXISTS (SELECT FROM "Token" t WHERE t.subject IN (asked.ref, replace(asked.ref, ':default/', ':')))`;
  const builtIn = [ADMINISTRATOR, ...settings.auth.demoAccounts.map(({ ref }) => principalOf(ref))];
  const known = new Set([...builtIn, ...found.map(({ ref }) => ref)]);
  const strangers = identities.filter((identity) => !known.has(principalOf(identity)));
  if (strangers.length === 0) return new Map();

  const some = { select: { ref: true }, take: MOST_CANDIDATES } as const;
  const others = seesAccounts
    ? [...(await db.account.findMany({ where: { active: true }, ...some })), ...(await db.team.findMany(some))]
    : [];
  const entities = await db.entity.findMany({ where: { kind: { in: ['user', 'group'] }, active: true }, ...some });
  const names = [...[...entities, ...others].map(({ ref }) => ref), ...(seesAccounts ? builtIn : [])].map(shortRef);
  return new Map(strangers.map((name) => [name, warningOf(name, suggest(name, names))]));
}

/** The entity of the catalog that a reference is most likely a misspelling of. */
export async function suggestRef({ db }: Context, ref: string): Promise<string | undefined> {
  const where = { kind: kindIn(ref), active: true };
  const entities = await db.entity.findMany({ where, select: { ref: true }, take: MOST_CANDIDATES });
  return suggest(
    shortRef(ref),
    entities.map((it) => shortRef(it.ref)),
  );
}

/** Known are the names in the catalog, and those that products lie in. A policy also matches a domain `byTitle`. */
export async function findUnknownDomains(
  { db }: Context,
  domains: string[],
  { byTitle = false } = {},
): Promise<Warnings> {
  if (domains.length === 0) return new Map();
  const rows = await queryRows(db, { name: Text })`
    SELECT split_part(ref, '/', 2) COLLATE "C" AS name FROM "Entity" WHERE active AND kind = 'domain'
    UNION SELECT coalesce(title, '') COLLATE "C" FROM "Entity" WHERE active AND kind = 'domain' AND ${byTitle}::boolean
    UNION SELECT unnest(ARRAY[split_part(product, ':', 4), coalesce(domain, '')]) COLLATE "C" FROM "Ownership"
    UNION SELECT split_part(key, ':', 4) COLLATE "C" FROM "Product"`;
  const known = rows.map(({ name }) => keyOf(name));
  const unknown = domains.filter((name) => !known.includes(keyOf(name)));
  return new Map(unknown.map((name) => [name, warnOfName('domain', name, known)]));
}

/** `products` are ids. */
export async function findUnknownProducts({ db }: Context, products: string[]): Promise<Warnings> {
  if (products.length === 0) return new Map();
  const rows = await db.ownership.findMany({ select: { product: true } });
  const known = rows.map(({ product }) => nameIn(product));
  const unknown = products.filter((id) => !known.includes(keyOf(nameIn(id))));
  return new Map(unknown.map((id) => [id, warnOfName('product', nameIn(id), known)]));
}

function warnOfName(kind: string, name: string, known: string[]): string {
  const meant = suggest(keyOf(nameIn(name)), known);
  return warningOf(`${kind} "${name}"`, meant && `"${meant}"`);
}

function warningOf(unknown: string, meant: string | undefined): string {
  return `Meshwright knows no ${unknown}. ${meant ? `Did you mean ${meant}?` : 'Check the spelling.'}`;
}
