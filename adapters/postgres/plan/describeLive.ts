import { queryRows, Text } from '../../queryRows.js';
import type { Request } from '../adapter.js';
import type { Place } from '../database/workspace.js';
import { adoptedSchemasOf, describeProduct, type Product } from '../describe/product.js';
import type { Settings } from '../settings.js';

/** The product as it describes itself, given the tables that it has. */
export async function describeLive({ admin, schema }: Place, request: Request, { masks }: Settings): Promise<Product> {
  const sql = 'SELECT tablename AS name FROM pg_tables WHERE schemaname = ANY($1::name[])';
  const rows = await queryRows(admin, { name: Text }, sql, [[schema, ...adoptedSchemasOf(request)]]);
  return describeProduct(request, new Set(rows.map(({ name }) => name)), masks);
}
