/** What a storage component describes. */
import { type Component, type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { defaultNameOf, digest, keyOf, problemsOfNames } from '../names.js';
import type { Statement } from '../sql/parse.js';
import { bareNameOf, type Item } from '../structure/item.js';
import { Column, problemsOfColumns } from './columns.js';
import { columnListIn } from './contractOf.js';
import { fieldsOf, textOf } from './fields.js';
import { fromColumnList } from './fromColumnList.js';
import { fromOdcs, isOdcs } from './fromOdcs.js';
import { type ListedTable, problemsOfTable, unusableDefaultsOf } from './listedTable.js';
import { idleMasksOfStorage } from './masks.js';
import { type Migrate, MigrateEntry, readMigrate, withPresentTables } from './migrate.js';
import { type Declared, readDdl } from './readDdl.js';

const closed = { additionalProperties: false };
const Unique = Type.Optional(Type.Array(Type.Array(Type.String(), { minItems: 1 })));

export const StorageSpecific = Type.Object(
  {
    /** The name of the table that `dataContract.schema` describes. */
    table: Type.Optional(Type.String()),
    unique: Unique,
    tables: Type.Optional(
      Type.Array(Type.Object({ name: Type.String(), schema: Type.Array(Column, { minItems: 1 }), unique: Unique })),
    ),
    ddl: Type.Optional(Type.String()),
    migrate: Type.Optional(Type.Array(MigrateEntry)),
    /** The tables exist already, in this schema, and stay there. */
    adopt: Type.Optional(Type.Object({ schema: Type.String({ minLength: 1 }) }, closed)),
  },
  closed,
);
export type StorageSpecific = Static<typeof StorageSpecific>;

export interface Storage {
  kind: 'storage';
  key: string;
  component: Component;
  /** The schema from which it adopts its tables, if it does. */
  home: string | undefined;
  /** The tables that its contract makes. */
  listed: ListedTable[];
  /** Those that its contract describes, and its `ddl` makes. */
  documented: ListedTable[];
  ddl: Statement[];
  declared: Declared[];
  migrate: Migrate;
  /** The same for equal descriptions. */
  digest: string;
  problems: Problem[];
  warnings: Problem[];
}

/** Whether the product has a table of the first name and none of the second, or its SQL says so. */
type UsesName = (name: string, other: string) => boolean;

export function describeStorage(component: Component, specific: StorageSpecific, usesName: UsesName): Storage {
  const { columns, problems: ofContract } = columnListIn(component);
  const further = specific.tables ?? [];
  const contract = contractTablesOf(component, specific, usesName);
  const tables = [...contract.tables, ...further.map((it) => fromColumnList(it.name, it.schema, it.unique ?? [], it))];
  const ddl = readDdl(
    specific.ddl ?? '',
    tables.map(({ name }) => name),
  );
  const isInDdl = ({ name }: ListedTable) => ddl.declared.some((it) => it.sort === 'relation' && it.name === name);
  const listed = tables.filter((table) => !isInDdl(table));
  const { migrate, problems: ofMigrate } = readMigrate(specific.migrate ?? []);
  const declared = [...listed.map(({ name }) => ({ sort: 'relation' as const, name, isTable: true })), ...ddl.declared];

  return {
    kind: 'storage',
    key: keyOf(component),
    component,
    home: specific.adopt?.schema,
    listed,
    documented: tables.filter(isInDdl),
    ddl: ddl.statements,
    declared,
    migrate: withPresentTables(migrate, (name) => declared.some((it) => it.sort === 'relation' && it.name === name)),
    digest: digest(JSON.stringify([specific, component.dataContract])),
    problems: [
      ...ofContract,
      ...problemsOfNames(
        tables.map(({ name }) => name),
        'table',
      ),
      ...listed.flatMap(problemsOfTable),
      ...problemsOfColumns([...columns, ...further.flatMap(({ schema }) => schema)]),
      ...(isOdcs(component) ? contract.tables.filter((table) => !isInDdl(table)).flatMap(problemsOfTypes) : []),
      ...ddl.problems,
      ...ofMigrate,
    ],
    warnings: [
      ...(contract.warnings ?? []),
      ...listed.flatMap(unusableDefaultsOf),
      ...idleMasksOfStorage(
        component,
        further.flatMap(({ schema }) => schema),
      ),
    ],
  };
}

function contractTablesOf(
  component: Component,
  { table, unique = [], migrate = [] }: StorageSpecific,
  usesName: UsesName,
): { tables: ListedTable[] } & Partial<Pick<Storage, 'warnings'>> {
  const usual = defaultNameOf(component);
  if (!isOdcs(component)) {
    const { columns } = columnListIn(component);
    return {
      tables:
        columns.length > 0 ? [fromColumnList(table ?? usual, columns, unique, fieldsOf(component.dataContract))] : [],
    };
  }
  const [only, ...others] = fromOdcs(component);
  if (!only) return { tables: [] };
  if (others.length > 0) {
    const unused = {
      message: 'specific.table and specific.unique do nothing here, since the contract has several objects',
      solution: 'Leave them out.',
    };
    return { tables: [only, ...others], warnings: table !== undefined || unique.length > 0 ? [unused] : [] };
  }

  const named = (name: string) => [{ ...only, name, unique: [...only.unique, ...unique] }];
  if (table !== undefined || only.name === usual) return { tables: named(table ?? usual) };
  const isRenamed = migrate.some((entry) => entry.table === only.name && entry.renamedFrom === usual && !entry.column);
  if (isRenamed || !usesName(usual, only.name)) return { tables: named(only.name) };
  const message = `The contract calls its table "${only.name}", but the product has it as "${usual}", and it keeps that name`;
  const solution = `Set specific.table to ${usual}, or add to specific.migrate: { table: ${only.name}, renamedFrom: ${usual} }.`;
  return { tables: named(usual), warnings: [{ message, solution }] };
}

function problemsOfTypes({ name, columns }: ListedTable): Problem[] {
  return columns
    .filter(({ type }) => type === undefined)
    .map((column) => ({
      message: `The property "${column.name}" of "${name}" has a type that PostgreSQL cannot hold`,
      field: 'dataContract.schema',
      solution: 'Give it a physicalType as PostgreSQL spells it, such as varchar(20), timestamptz or integer[].',
    }));
}

export function declares({ declared }: Storage, root: Item): boolean {
  const sort = root.kind === 'type' || root.kind === 'function' ? root.kind : 'relation';
  return declared.some((it) => it.sort === sort && it.name === bareNameOf(root));
}

/** Its `specific` may not have been checked. */
export function homeOf({ specific }: Component): string | undefined {
  return textOf(fieldsOf(fieldsOf(specific).adopt).schema);
}
