/**
 * Anybody who can deploy can name any table in a descriptor, so a table's owner must first offer it to that product.
 * An offer is an enum type beside the tables, with their names as its values. It takes no lock on them and changes
 * nothing about them, and PostgreSQL itself records who made it.
 */
import { queryRows, Text, TextArray } from '../../queryRows.js';
import { OWN_SCHEMAS } from '../database/bookkeeping.js';
import type { Db } from '../database/connect.js';
import { digest, isProductRole, keyOf, literal, qualified } from '../names.js';
import { bareNameOf, type Item } from '../structure/item.js';

export interface Offer {
  home: string;
  product: { id: string };
}

/** As a value of an offer, it lends the product the owner's rights, so that it can bring in code of its own. */
export const TRUST = '*';

export function offerSql(offer: Offer, names: string[]): string {
  const type = typeOf(offer);
  return [
    `DROP TYPE IF EXISTS ${type};`,
    `CREATE TYPE ${type} AS ENUM (${[...new Set(names)].map(literal).join(', ')});`,
    `COMMENT ON TYPE ${type} IS ${literal(`These may be adopted by ${offer.product.id}`)};`,
  ].join(' ');
}

export function trustSql(offer: Offer, { names }: Offered): string {
  return names.length > 0 ? `ALTER TYPE ${typeOf(offer)} ADD VALUE '${TRUST}';` : offerSql(offer, [TRUST]);
}

export interface Offered {
  names: string[];
  /** Whether the offer's maker has the rights of an object's owner, and names it. */
  includes: (item: Item, name?: string) => boolean;
}

export async function readOffer(db: Db, offer: Offer): Promise<Offered> {
  const rows = await queryRows(
    db,
    { names: TextArray, owners: TextArray },
    `SELECT ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS names,
       ARRAY(SELECT rolname::text FROM pg_roles r WHERE pg_has_role(typowner, r.oid, 'USAGE')) AS owners
     FROM pg_type t WHERE typnamespace = (SELECT oid FROM pg_namespace WHERE nspname = $1::text) AND typname = $2`,
    [offer.home, nameOf(offer)],
  );
  const { names = [], owners = [] } = rows[0] ?? {};
  return { names, includes: (item, name = bareNameOf(item)) => owners.includes(item.owner) && names.includes(name) };
}

/** Those of the roles whose rights this connection lacks. */
export async function rolesOutOfReach(db: Db, roles: string[]): Promise<string[]> {
  const sql = "SELECT rolname AS role FROM pg_roles WHERE rolname = ANY($1::name[]) AND NOT pg_has_role(oid, 'USAGE')";
  return (await queryRows(db, { role: Text }, sql, [[...new Set(roles)]])).map(({ role }) => role);
}

/** Why no table of this schema can be adopted, if none can. */
export async function objectionToSchema(db: Db, schema: string): Promise<string | undefined> {
  const sql = 'SELECT pg_get_userbyid(nspowner) AS owner FROM pg_namespace WHERE nspname = $1::text';
  const [found] = await queryRows(db, { owner: Text }, sql, [schema]);
  if (!found) return `The database has no schema "${schema}"`;
  if (isProductRole(found.owner))
    return `The schema "${schema}" belongs to a product, and its tables are never adopted`;
  const isInternal = schema.startsWith('pg_') || ['information_schema', ...OWN_SCHEMAS].includes(schema);
  return isInternal ? `The schema "${schema}" is internal, and its tables are never adopted` : undefined;
}

/** It needs no right to read the ledger: a product's role can read each table that it has adopted. */
export function belongsToProduct({ owner, grants = [] }: Item): boolean {
  return [owner, ...grants.map(({ role }) => role)].some(isProductRole);
}

function typeOf(offer: Offer): string {
  return qualified(offer.home, nameOf(offer));
}

function nameOf({ product }: Offer): string {
  return `meshwright_offer_${digest(keyOf(product))}`;
}
