/**
 * The SQL of masks and row rules. It stands inside the port's view, behind its security barrier, so a reader's own
 * functions and casts only ever meet what is left. Each test of a role runs once per query, and a missing role shows less.
 */
import type { Mask } from '../../../adapters-sdk/index.js';
import { ruleRoleOf, unmaskedRoleOf } from '../access/roles.js';
import type { Port } from '../describe/port.js';
import { literal } from '../names.js';
import { identifier } from '../sql/parse.js';
import { readersOf } from './readers.js';

/** Anybody can read a view's definition, so the secret of `hash` is in a table, on which readers have no right. */
export const KEY_TABLE = 'mw_mask_key';
export const CREATE_KEY_TABLE = `CREATE TABLE IF NOT EXISTS ${KEY_TABLE} AS SELECT uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid()) AS key`;

type Restricted = Pick<Port, 'key' | 'masks' | 'rules'>;
interface Product {
  runner: string;
}

export function isRestricted({ masks, rules }: Restricted): boolean {
  return masks.size + rules.length > 0;
}

export function needsKey({ masks }: Restricted): boolean {
  return [...masks.values()].some(({ mask }) => mask === 'hash');
}

/** The roles that the port's view asks for, beside the product's own. */
export function rolesAskedBy(product: Product, { key, masks, rules }: Restricted): string[] {
  const readers = readersOf(product, key);
  const ofRules = rules.map((rule) => ruleRoleOf(readers, rule.for));
  return [...new Set([...(masks.size > 0 ? [unmaskedRoleOf(readers)] : []), ...ofRules])];
}

/** Whether the definition of a view has masks or row rules of this product's. */
export function asksForRoles({ runner }: Product, definition: string): boolean {
  return definition.includes(`to_regrole('${runner}'`);
}

/** The condition that the reader has one of these roles. */
export function hasRole(...roles: string[]): string {
  const tests = roles.map((role) => `pg_has_role(CURRENT_USER, to_regrole(${literal(role)}), 'USAGE')`);
  return `(SELECT ${tests.join(' OR ')})`;
}

/** `column` is the source's, and `type` is the one that it has and keeps. */
export function maskedColumnOf(
  product: Product,
  port: Restricted,
  { column, type, mask }: { column: string; type: string; mask: Mask },
): string {
  const value = identifier(column);
  const shown = {
    hide: 'NULL',
    hash: `encode(sha256((SELECT key FROM ${KEY_TABLE}) || convert_to(${value}::text, 'UTF8')), 'hex')`,
    // No one character has more than four bytes, so no value shows whole. Counting characters would cost more than all the rest.
    partial: `CASE WHEN octet_length(${value}::text) > 4 THEN "left"(${value}::text, 1) || '****'::text WHEN ${value} IS NOT NULL THEN '****' END`,
  };
  const seesAll = hasRole(product.runner, unmaskedRoleOf(readersOf(product, port.key)));
  return `CASE WHEN ${seesAll} THEN ${value}::${type} ELSE ${shown[mask]}::${type} END`;
}

/** What follows the view's FROM clause. */
export function rowFilterOf(product: Product, { key, rules }: Restricted): string {
  if (rules.length === 0) return '';
  const readers = readersOf(product, key);
  const ofRules = rules.map((rule) => `${hasRole(ruleRoleOf(readers, rule.for))} AND (${rule.where})`);
  return ` WHERE ${[hasRole(product.runner), ...ofRules].join(' OR ')}`;
}
