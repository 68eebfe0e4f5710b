import { shortNameOf } from '../urn.js';
import { WHOLE } from './protocol.js';
import type { ColumnRef, ReachedColumn, Unknown } from './schemas.js';

export function tableIdOf(product: string, table: string): string {
  return `${product}/${table}`;
}

/** Engines and contracts disagree on case, so columns are compared without it. */
export function foldName(name: string): string {
  return name.toLowerCase();
}

/** `all-orders` for a port, and `orders` for a table. */
export function relationNameOf(id: string): string {
  return /^urn:dmb:dp:[^/]+\/(.+)$/s.exec(id)?.[1] ?? shortNameOf(id);
}

/** `all-orders.total`, or `the rows of all-orders`. */
export function describeColumn({ relation, column }: ColumnRef): string {
  return column === WHOLE ? `the rows of ${relationNameOf(relation)}` : `${relationNameOf(relation)}.${column}`;
}

/** The subject of a change, which may be a whole table. */
export function describeSubject({ relation, column }: ColumnRef): string {
  return column === WHOLE ? relationNameOf(relation) : describeColumn({ relation, column });
}

export function describeOwner({ owner }: Pick<ReachedColumn, 'owner'>): string {
  return owner ?? 'no owner';
}

export function describeUnknown({ component, reason }: Unknown): string {
  return component === undefined ? reason : `${shortNameOf(component)}: ${reason}`;
}
