/** Which product has adopted which table. Its primary key is what keeps two products off one table. */
import type { RowOf } from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextArray } from '../../queryRows.js';
import { ensureTable, tableExists } from '../database/bookkeeping.js';
import type { Db } from '../database/connect.js';

const Adoption = {
  /** The schema that holds the table. */
  home: Text,
  name: Text,
  /** The schema of the product, in one environment. */
  workspace: Text,
  component: Text,
  /** Who could read the table when it was adopted, if its storage has no record that says so. */
  readers: TextArray,
};
export type Adoption = RowOf<typeof Adoption>;

export function adoptionsOf(db: Db, workspace: string): Promise<Adoption[]> {
  return select(db, 'workspace', workspace);
}

export function adoptionsFrom(db: Db, home: string): Promise<Adoption[]> {
  return select(db, 'home', home);
}

/** Returns the names that another product has. A table may move to another component of its own product. */
export async function claim(
  admin: Db,
  { home, workspace, component }: Omit<Adoption, 'name' | 'readers'>,
  names: string[],
): Promise<string[]> {
  const rows = await queryRows(
    admin,
    { name: Text },
    `INSERT INTO meshwright.adoptions AS held SELECT $1, name, $2, $3, '{}' FROM unnest($4::text[]) name ORDER BY name
     ON CONFLICT (home, name) DO UPDATE SET component = excluded.component WHERE held.workspace = excluded.workspace RETURNING name`,
    [home, workspace, component, names],
  );
  return names.filter((name) => !rows.some((row) => row.name === name));
}

export function openLedger(admin: Db): Promise<void> {
  return ensureTable(admin, 'meshwright.adoptions');
}

export async function erase(admin: Db, { home, name }: Adoption): Promise<void> {
  await admin.query('DELETE FROM meshwright.adoptions WHERE home = $1 AND name = $2', [home, name]);
}

async function select(db: Db, column: 'workspace' | 'home', value: string): Promise<Adoption[]> {
  if (!(await tableExists(db, 'meshwright.adoptions'))) return [];
  return queryRows(db, Adoption, `SELECT * FROM meshwright.adoptions WHERE ${column} = $1`, [value]);
}
