import { Float, queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import type { Item } from '../structure/item.js';

export interface Size {
  bytes: number;
  /** An estimate. */
  rows: number;
}

const SIZES = `
  SELECT address, coalesce(sum(pg_table_size(c.oid)), 0)::float AS bytes,
    coalesce(sum(coalesce(nullif(pg_stat_get_live_tuples(c.oid), 0), greatest(reltuples, 0))), 0)::float AS rows
  FROM unnest($1::text[]) address, LATERAL (SELECT split_part(address, ':', 2)::oid AS id) asked
  JOIN LATERAL (SELECT id AS relid UNION SELECT relid FROM pg_partition_tree(id)) tree ON true
  JOIN pg_class c ON c.oid = relid AND relkind IN ('r', 'm') GROUP BY address`;

/** Of the live tables and materialized views among the roots, with their partitions, by their keys. */
export async function sizesOf(admin: Db, roots: Item[]): Promise<Map<string, Size>> {
  const tables = roots.flatMap(({ key, kind, origin }) =>
    origin && (kind === 'table' || kind === 'materialized view') ? { key, address: origin.address } : [],
  );
  if (tables.length === 0) return new Map();
  const rows = await queryRows(admin, { address: Text, bytes: Float, rows: Float }, SIZES, [
    [...new Set(tables.map(({ address }) => address))],
  ]);
  const sizes = new Map(rows.map(({ address, ...size }) => [address, size]));
  return new Map(tables.map(({ key, address }) => [key, sizes.get(address) ?? { bytes: 0, rows: 0 }]));
}
