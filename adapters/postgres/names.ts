import { createHash } from 'node:crypto';
import pg from 'pg';
import { AdapterError, type Problem } from '../../adapters-sdk/index.js';

export const { escapeIdentifier: quote, escapeLiteral: literal } = pg;

export const POSTGRES_ADAPTER_ID = 'urn:dmb:itm:postgres:1';

/** PostgreSQL cuts longer names without complaint. */
const LONGEST_NAME = 63;

export function digest(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** `sales_orders_1_qa`. A hash is added wherever two products could otherwise get the same name. */
export function schemaOf({
  product,
  environment,
}: {
  product: { id: string };
  environment: string | undefined;
}): string {
  if (environment === undefined) {
    throw new AdapterError('The descriptor names no environment', {
      field: 'environment',
      solutions: ['Add "environment" to it: each environment has a schema of its own.'],
    });
  }
  const id = product.id.toLowerCase();
  const name = `${id.replace(/^urn:dmb:dp:/, '')}_${environment}`.toLowerCase().replaceAll(/[^a-z0-9]+/g, '_');
  const isPlain = /^urn:dmb:dp:(?!pg:)[a-z0-9]+:[a-z0-9]+:\d+$/.test(id) && /^[a-z0-9]+$/.test(environment);
  if (isPlain && name.length <= LONGEST_NAME) return name;
  return `${name.replace(/^pg_/, 'pg').slice(0, 44)}__${digest(id, environment)}`;
}

/** As JavaScript and PostgreSQL both read it. */
export const PRODUCT_ROLE = /^mw_[0-9a-f]{16}(?:_|$)/;

/** Whether the adapter has made this role for some product. */
export function isProductRole(role: string): boolean {
  return PRODUCT_ROLE.test(role);
}

/** Whether it is the role that owns some product's tables. */
export function isOwnerRole(role: string): boolean {
  return isProductRole(role) && role.endsWith('_owner');
}

export function isIdentity(role: string): boolean {
  return /^(?:user|group|service):./.test(role);
}

export function qualified(schema: string | undefined, name: string): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

/** A search path. With pg_temp last, a temporary table never takes the place of a real one. */
export function pathOf(schemas: string[]): string {
  return [...[...new Set(schemas)].map(quote), 'pg_temp'].join(', ');
}

/** A name cut to what PostgreSQL can hold, which a hash keeps apart from others that start alike. */
export function fitName(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME) return name;
  const start = new Uint8Array(LONGEST_NAME - 17);
  return `${name.slice(0, new TextEncoder().encodeInto(name, start).read)}~${digest(name)}`;
}

/** The id of the product that a component's id names, if that is a URN. */
export function productIdIn(componentId: string): string | undefined {
  const stem = /^urn:dmb:cmp:((?:[^:]+:){2}[^:]+):/i.exec(componentId)?.[1];
  return stem && `urn:dmb:dp:${stem}`;
}

export function keyOf({ id }: { id: string }): string {
  return id.toLowerCase();
}

/** The name of a component's table or view, if it gives none: the end of its id. */
export function defaultNameOf({ id }: { id: string }): string {
  return id.slice(id.lastIndexOf(':') + 1).replaceAll('-', '_');
}

export function problemsOfNames(names: string[], what: string): Problem[] {
  return names.flatMap((name, index) => {
    if (names.indexOf(name) !== index) return { message: `There are two ${what}s "${name}"`, solution: 'Rename one.' };
    if (name !== '' && Buffer.byteLength(name) <= LONGEST_NAME && !name.includes('\0')) return [];
    return { message: `"${name}" cannot be the name of a ${what}`, solution: 'Use 1 to 63 bytes of text.' };
  });
}
