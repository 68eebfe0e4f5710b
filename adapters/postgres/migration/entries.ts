/** Tells the entries of `migrate` that are new from those that have been applied. */
import { followRenames, type Migrate } from '../describe/migrate.js';
import { itemKey, type Structure } from '../structure/item.js';

export interface Entries {
  /** With each table under its present name. */
  listed: Migrate;
  fresh: Migrate;
  /** What to remember as applied, once this deployment is done. */
  applied: string[];
}

interface Entry {
  table: string;
  column?: string;
  from?: string;
  expression?: string;
}

export function sortEntries(migrate: Migrate, wanted: Structure, applied: string[]): Entries {
  const ofTables = migrate.renames.filter(({ column }) => column === undefined);
  const presentNameOf = (table: string) => followRenames(ofTables, table, (name) => wanted.has(itemKey('table', name)));
  const updated = <Each extends Entry>(entry: Each): Each =>
    entry.column === undefined ? entry : { ...entry, table: presentNameOf(entry.table) };
  const listed = {
    renames: migrate.renames.map(updated),
    conversions: migrate.conversions.map(updated),
    backfills: migrate.backfills.map(updated),
    inPlace: migrate.inPlace.map(updated),
  };

  // An entry may stand twice, as when a column gets an old name back and loses it again.
  const unclaimed = applied.map((id) => {
    const [sort, table, column, what] = JSON.parse(id) as [string, string, string | null, string];
    return idOf(sort, updated({ table, column: column ?? undefined, from: what }));
  });
  const isFresh = (sort: string) => (entry: Entry) => {
    const index = unclaimed.indexOf(idOf(sort, entry));
    if (index >= 0) unclaimed.splice(index, 1);
    return index < 0;
  };
  return {
    listed,
    fresh: {
      renames: listed.renames.filter(isFresh('renamedFrom')),
      conversions: listed.conversions.filter(isFresh('using')),
      backfills: listed.backfills.filter(isFresh('backfill')),
      inPlace: listed.inPlace,
    },
    applied: [
      ...listed.renames.map((entry) => idOf('renamedFrom', entry)),
      ...listed.conversions.map((entry) => idOf('using', entry)),
      ...listed.backfills.map((entry) => idOf('backfill', entry)),
    ],
  };
}

function idOf(sort: string, { table, column, from, expression }: Entry): string {
  return JSON.stringify([sort, table, column ?? null, from ?? expression]);
}
