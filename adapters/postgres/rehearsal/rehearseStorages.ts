/** Has PostgreSQL read what the storages describe, and tells what it makes of that. */
import type pg from 'pg';
import type { Problem } from '../../../adapters-sdk/index.js';
import { attempt, runOne, tentatively } from '../database/connect.js';
import { createTableOf, foreignKeyStatementsOf, type ListedTable } from '../describe/listedTable.js';
import type { Product } from '../describe/product.js';
import { declares, type Storage } from '../describe/storage.js';
import { identifier, lineAt } from '../sql/parse.js';
import { groupBy } from '../structure/graph.js';
import type { IndexedStructure } from '../structure/IndexedStructure.js';
import { bareNameOf, isRoot, type Item, itemsOf, type Structure, structureOf } from '../structure/item.js';
import { copyInto } from './copyInto.js';
import { rehearserOf, type Scratch } from './scratch.js';

export interface Rehearsed {
  /** It is undefined if the storage could not be built. */
  wanted?: Structure;
  problems: Problem[];
}

interface Surroundings {
  product: Product;
  live: IndexedStructure;
  database: string;
}

/** `storages` are in the order of their dependencies. The scratch schema is empty again afterwards. */
export function rehearseStorages(
  scratch: Scratch,
  storages: Storage[],
  surroundings: Surroundings,
): Promise<Map<string, Rehearsed>> {
  return tentatively(scratch.db, async () => {
    await copyInto(scratch, borrowedTypes(storages, surroundings.live));
    const results = new Map<string, Rehearsed>();
    for (const storage of storages) {
      const problems =
        storage.problems.length > 0 ? storage.problems : await build(scratch, storage, surroundings.database);
      results.set(storage.key, { problems });
    }

    const built = await scratch.snapshot();
    const claimants = groupBy(storages, ({ declared }) => [...new Set(declared.map(({ name }) => name))]);
    const makerOf = (root: Item | undefined): Storage | undefined => {
      const owned =
        root?.kind === 'sequence'
          ? itemsOf(built, (it) => it.kind === 'sequence owner' && it.root === root.key)[0]
          : undefined;
      const table = owned?.needs.map((key) => built.get(key)).find((it) => it?.kind === 'table');
      return root && (claimants.get(bareNameOf(root))?.find((storage) => declares(storage, root)) ?? makerOf(table));
    };
    const makers = new Map(itemsOf(built, isRoot).map((root) => [root.key, makerOf(root)]));
    const byStorage = groupBy(built.values(), ({ root }) => [makers.get(root)?.key ?? '']);

    for (const storage of storages.filter(({ key }) => results.get(key)?.problems.length === 0)) {
      const items = byStorage.get(storage.key) ?? [];
      const others = new Set(
        items.flatMap(({ needs }) => needs.flatMap((key) => makers.get(built.get(key)?.root ?? '') ?? [])),
      );
      const unlisted = [...others].filter(
        (other) => other !== storage && !surroundings.product.dependenciesOf(storage).includes(other),
      );
      const problems = unlisted.map(({ component }) => ({
        message: `It uses what ${component.id} makes, but does not depend on that`,
        field: 'dependsOn',
        solution: 'Add it to dependsOn.',
      }));
      results.set(storage.key, { wanted: structureOf(items), problems });
    }
    return results;
  });
}

async function build({ db }: Scratch, storage: Storage, database: string): Promise<Problem[]> {
  const ofTable = (table: ListedTable, text: string) => ({
    text,
    place: () => `The table "${table.name}"`,
    field: 'dataContract.schema',
  });
  const ofDdl = ({ text, line }: { text: string; line: number }) => ({
    text,
    place: (position: number) => `specific.ddl, line ${line + lineAt(text, position) - 1}`,
    field: 'specific.ddl',
  });
  const tables = storage.listed.map((table) => withBareTypes(table, storage.home));
  const hasOwnType = ({ columns }: ListedTable) =>
    columns.some(({ type }) => storage.declared.some(({ sort, name }) => sort === 'type' && type?.includes(name)));
  const types = tables.some(hasOwnType)
    ? storage.ddl.filter(({ text }) => /^CREATE\s+(?:TYPE|DOMAIN)/i.test(text))
    : [];
  // A function's body may name what comes after it, so the bodies are checked last.
  const bodies = storage.ddl
    .filter(({ tree }) => 'CreateFunctionStmt' in tree)
    .map((statement) => ({
      ...ofDdl({ ...statement, text: statement.text.replace(/^CREATE(?:\s+OR\s+REPLACE)?/i, 'CREATE OR REPLACE') }),
      isBody: true,
    }));
  const statements: (ReturnType<typeof ofDdl> & { isBody?: boolean })[] = [
    ...types.map(ofDdl),
    ...tables.map((table) => ofTable(table, createTableOf(table))),
    ...storage.ddl.filter((statement) => !types.includes(statement)).map(ofDdl),
    ...tables.flatMap((table) => foreignKeyStatementsOf(table).map((text) => ofTable(table, text))),
    ...bodies,
  ];

  let running = statements[0];
  const error = await attempt(db, async () => {
    for (running of statements) {
      const { text, isBody } = running;
      if (isBody) await checkBody(db, text);
      else await runOne(db, text);
    }
  });
  if (!error || !running) return [];
  const message = `${running.place(Number(error.position ?? 0))}: ${error.message}`;
  return [{ message, field: running.field, solution: adviceOn(error, database) }];
}

/** A body that reaches into a schema which is closed to rehearsals cannot be judged. */
async function checkBody(db: Scratch['db'], statement: string): Promise<void> {
  const error = await tentatively(db, () =>
    attempt(db, () => db.query('SET check_function_bodies = on').then(() => runOne(db, statement))),
  );
  if (error && error.code !== '42501') throw error;
}

function adviceOn({ code, message, hint }: pg.DatabaseError, database: string): string {
  if (code === '53200') return "Have the DBA raise PostgreSQL's max_locks_per_transaction, or divide the product.";
  if (code === '42501' && message.includes('schema')) {
    return `A product's tables cannot refer to tables elsewhere. For a type or a function there, the DBA can grant USAGE on its schema to ${rehearserOf(database)} and to the product's roles.`;
  }
  if (code === '42704' || code === '42883')
    return hint ?? 'Correct the name. If it is of an extension, the DBA must create that in this database.';
  if (message.includes('column reference in DEFAULT'))
    return `A default is SQL, so text needs its own quotes: "'standard'".`;
  return hint ?? 'Correct the SQL.';
}

/** A column of an adopted table may have a type of that schema, which the list only names. */
function borrowedTypes(storages: Storage[], live: IndexedStructure): Item[] {
  const types = storages.flatMap(({ home, listed }) =>
    listed.flatMap((table) =>
      home === undefined
        ? []
        : withBareTypes(table, home).columns.map(({ type = '' }) => `type ${type.replace(/\[\]$/, '')}`),
    ),
  );
  const isDescribed = (root: Item) => storages.some((storage) => declares(storage, root));
  return itemsOf(live.around([], types), (item) => !isDescribed(live.items.get(item.root) ?? item));
}

export function withBareTypes<Table extends { columns: { type?: string | undefined }[] }>(
  table: Table,
  home: string | undefined,
): Table {
  const prefix = `${identifier(home ?? '')}.`;
  const bare = (type: string | undefined) => (type?.startsWith(prefix) ? type.slice(prefix.length) : type);
  return { ...table, columns: table.columns.map((column) => ({ ...column, type: bare(column.type) })) };
}
