/** Who may read each port, as the adapter was last told. Memberships follow from this, whenever a role is made. */
import { type Person, type RowOf, Type } from '../../../adapters-sdk/index.js';
import { Bool, queryRows, Text, TextArray } from '../../queryRows.js';
import { ensureTable, tableExists } from '../database/bookkeeping.js';
import type { Db } from '../database/connect.js';
import { personRoleOf, ruleRoleOf, unmaskedRoleOf } from './roles.js';

const TABLE = 'meshwright_adapter.audience';

const Entry = {
  sort: Type.Union([Type.Literal('person'), Type.Literal('identity'), Type.Literal('product')]),
  /** The role that stands for it. */
  member: Text,
  /** All by which a row rule can name it. */
  names: TextArray,
  unmasked: Bool,
};
export type Entry = RowOf<typeof Entry>;

export function entriesOfPeople(database: string, people: Person[]): Entry[] {
  return people.map(({ identity, groups, unmasked }) => ({
    sort: 'person',
    member: personRoleOf(database, identity),
    names: [identity, ...groups],
    unmasked,
  }));
}

/** A user's role is named through their groups too, if `people` tells them. */
export function entriesOfIdentities(identities: string[], unmasked: string[] = [], people: Person[] = []): Entry[] {
  const groups = new Map(people.map((person) => [person.identity.toLowerCase(), person.groups]));
  const seeAll = new Set(unmasked.map((identity) => identity.toLowerCase()));
  return identities.map((identity) => ({
    sort: 'identity',
    member: identity,
    names: [identity, ...(groups.get(identity.toLowerCase()) ?? [])],
    unmasked: seeAll.has(identity.toLowerCase()),
  }));
}

/** The roles for masks and row rules that it belongs in, whether or not the port has them. */
export function finerRolesFor(readers: string, { names, unmasked }: Entry): string[] {
  return [...(unmasked ? [unmaskedRoleOf(readers)] : []), ...names.map((name) => ruleRoleOf(readers, name))];
}

/** Replaces a port's entries of one sort. A port is known by the role of its readers. */
export async function writeAudience(admin: Db, readers: string, sort: Entry['sort'], entries: Entry[]): Promise<void> {
  const distinct = new Map(entries.map((entry) => [entry.member, entry]));
  await ensureTable(admin, TABLE);
  await admin.query(
    `WITH given AS (SELECT * FROM jsonb_to_recordset($3) AS (member text, names text[], unmasked boolean)),
       gone AS (DELETE FROM ${TABLE} a WHERE port = $1 AND sort = $2 AND NOT EXISTS (SELECT FROM given WHERE member = a.member))
     INSERT INTO ${TABLE} AS a SELECT member, $1, $2, names, unmasked FROM given
     ON CONFLICT (member, port) DO UPDATE SET names = excluded.names, unmasked = excluded.unmasked
     WHERE (a.names, a.unmasked) <> (excluded.names, excluded.unmasked)`,
    [readers, sort, JSON.stringify([...distinct.values()])],
  );
}

/** It leaves out the people who have no role yet, since they have never connected. */
export async function readAudience(db: Db, readers: string): Promise<Entry[]> {
  if (!(await tableExists(db, TABLE))) return [];
  return queryRows(
    db,
    Entry,
    `SELECT sort, member, names, unmasked FROM ${TABLE}
     WHERE port = $1 AND (sort <> 'person' OR EXISTS (SELECT FROM pg_roles WHERE rolname = member::name))`,
    [readers],
  );
}

/** By port. */
export async function readEntriesOf(db: Db, member: string): Promise<Map<string, Entry>> {
  if (!(await tableExists(db, TABLE))) return new Map();
  const sql = `SELECT port, sort, member, names, unmasked FROM ${TABLE} WHERE member = $1`;
  const rows = await queryRows(db, { ...Entry, port: Text }, sql, [member]);
  return new Map(rows.map((row) => [row.port, row]));
}

/** The entry cannot change until the open transaction of `db` ends. */
export async function holdEntry(db: Db, readers: string, member: string): Promise<Entry | undefined> {
  const sql = `SELECT sort, member, names, unmasked FROM ${TABLE} WHERE port = $1 AND member = $2 FOR SHARE`;
  return (await queryRows(db, Entry, sql, [readers, member]))[0];
}

export async function eraseAudience(admin: Db, readers: string): Promise<void> {
  if (await tableExists(admin, TABLE)) await admin.query(`DELETE FROM ${TABLE} WHERE port = $1`, [readers]);
}
