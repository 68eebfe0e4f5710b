/** `specific.migrate`: what no comparison can guess. */
import { type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { asExpression } from '../sql/parse.js';

const Name = Type.String({ minLength: 1 });
const Sql = Type.Optional(Type.Union([Type.String({ minLength: 1 }), Type.Number(), Type.Boolean()]));

export const MigrateEntry = Type.Object(
  {
    table: Name,
    column: Type.Optional(Name),
    renamedFrom: Type.Optional(Name),
    /** Gives a value to the rows that have none. */
    backfill: Sql,
    /** Converts the column when its type changes. */
    using: Sql,
    /** Converts it back, when a rollback returns to the type before. */
    undo: Sql,
    /** Rewrites even a large table under a lock, so that the column keeps its place. */
    inPlace: Type.Optional(Type.Boolean()),
  },
  { additionalProperties: false },
);
type MigrateEntry = Static<typeof MigrateEntry>;

export interface Rename {
  /** For a column, the table's present name. For a table, its new one. */
  table: string;
  column?: string;
  from: string;
}

export interface ColumnRule {
  table: string;
  column: string;
  expression: string;
  undo?: string;
}

export interface Migrate {
  renames: Rename[];
  conversions: ColumnRule[];
  backfills: ColumnRule[];
  inPlace: { table: string; column: string }[];
}

export function readMigrate(entries: MigrateEntry[]): { migrate: Migrate; problems: Problem[] } {
  const migrate: Migrate = { renames: [], conversions: [], backfills: [], inPlace: [] };
  const problems: Problem[] = [];
  for (const [index, entry] of entries.entries()) {
    const field = `specific.migrate[${index}]`;
    const refuse = (message: string, solution: string) =>
      problems.push({ message: `${field} ${message}`, field, solution });
    const expressionOf = (name: 'backfill' | 'using' | 'undo') => {
      const expression = entry[name] === undefined ? undefined : asExpression(String(entry[name]));
      if (entry[name] !== undefined && !expression)
        refuse(
          `has a ${name} that is not one SQL expression`,
          `Write it as SQL, such as amount * 100 or "'standard'".`,
        );
      return expression;
    };
    const { table, column, renamedFrom: from, inPlace } = entry;
    const backfill = expressionOf('backfill');
    const using = expressionOf('using');
    const undo = expressionOf('undo');
    const isAboutValues = [entry.backfill, entry.using, inPlace].some((value) => value !== undefined);

    if (from === undefined && !isAboutValues) refuse('says nothing to do', 'Give it renamedFrom, backfill or using.');
    if (column === undefined && isAboutValues) refuse('names no column', 'Add "column" to it.');
    if (undo && !using) refuse('has an undo, but no using', 'Say with "using" what it undoes.');
    if (from !== undefined) migrate.renames.push({ table, column, from });
    if (column === undefined) continue;
    if (backfill) migrate.backfills.push({ table, column, expression: backfill });
    if (using) migrate.conversions.push({ table, column, expression: using, undo });
    if (inPlace) migrate.inPlace.push({ table, column });
  }
  return { migrate, problems };
}

export function newNameOf({ table, column }: Rename): string {
  return column ?? table;
}

/** The name that a table, or a column of one, has after these renames. It stops at a name that `isFinal`. */
export function followRenames(renames: Rename[], name: string, isFinal: (name: string) => boolean): string {
  let current = name;
  for (const rename of renames) if (!isFinal(current) && rename.from === current) current = newNameOf(rename);
  return current;
}

/** An entry about a column may name its table as it was called before a later entry. */
export function withPresentTables(migrate: Migrate, isDescribed: (table: string) => boolean): Migrate {
  const ofTables = migrate.renames.filter(({ column }) => column === undefined);
  const updated = <Entry extends { table: string; column?: string }>(entry: Entry): Entry =>
    entry.column === undefined ? entry : { ...entry, table: followRenames(ofTables, entry.table, isDescribed) };
  return {
    renames: migrate.renames.map(updated),
    conversions: migrate.conversions.map(updated),
    backfills: migrate.backfills.map(updated),
    inPlace: migrate.inPlace.map(updated),
  };
}
