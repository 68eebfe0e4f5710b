import { InputError } from '../core/errors.js';
import { isUuid } from '../core/isUuid.js';
import type { Page, PageQuery } from '../core/schemas.js';
import type { Context } from './context.js';

const DEFAULT_PAGE_SIZE = 100;

export function pageSize({ settings }: Context, { limit }: PageQuery): number {
  const most = settings.limits.pageSize;
  if (limit === undefined || limit <= most) return limit ?? Math.min(DEFAULT_PAGE_SIZE, most);
  throw new InputError(`A page holds at most ${most} items (limits.pageSize)`, {
    fix: 'Ask for fewer, and follow nextCursor.',
  });
}

/** Makes a page of rows that were read with one to spare, which tells whether there are more. */
export function pageOf<Row, Item>(
  rows: Row[],
  size: number,
  { item, cursor }: { item: (row: Row) => Item; cursor: (row: Row) => string | number | bigint },
): Page<Item> {
  const last = rows.length > size ? rows[size - 1] : undefined;
  return { items: rows.slice(0, size).map(item), nextCursor: last === undefined ? undefined : String(cursor(last)) };
}

export function numberCursor({ cursor }: PageQuery, most = 2 ** 31 - 1): number | undefined {
  if (cursor === undefined) return undefined;
  return /^\d+$/.test(cursor) && Number(cursor) <= most ? Number(cursor) : refuse(cursor);
}

export function uuidCursor({ cursor }: PageQuery): string | undefined {
  if (cursor === undefined) return undefined;
  return isUuid(cursor) ? cursor : refuse(cursor);
}

function refuse(cursor: string): never {
  throw new InputError(`"${cursor}" is no cursor of this list`, { fix: 'Pass the nextCursor of the page before.' });
}
