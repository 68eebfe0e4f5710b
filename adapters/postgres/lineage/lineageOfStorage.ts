import type { Lineage, LineageRelation } from '../../../adapters-sdk/index.js';
import { identifier } from '../sql/parse.js';
import type { StoragePlan } from '../storage/planStorage.js';
import { type Attribute, bareNameOf, isView, type Item, itemsOf } from '../structure/item.js';
import type { Surroundings } from './catalogOf.js';
import { lineageOfSelects } from './lineageOfSelects.js';

type Columns = (Attribute & Pick<Item, 'expression'>)[];

/** The tables and views that it describes, once its plan has run. A column that is only kept for its data is gone. */
export function lineageOfStorage({ described, comparison: { target } }: StoragePlan): Lineage {
  const own = described.flatMap((key) => target.get(key) ?? []);
  const all = itemsOf(target);
  const surroundings: Surroundings = {
    relations: [...columnsByRelation(all)].map(([name, columns]) => ({ name, columns: columns.map((it) => it.name) })),
    opaqueFunctions: all.filter(mayReadTables).map(bareNameOf),
  };
  const columns = columnsByRelation(own);
  const views = lineageOfSelects(
    own.filter(isView).map(({ name, query = '' }) => ({ name, sql: query })),
    { ...surroundings, schemas: [...new Set(own.map(({ schema }) => schema))] },
  );
  const tables = own.filter(({ kind, partition }) => kind === 'table' && !partition);
  const triggered = [...new Set(own.flatMap(({ kind, parent }) => (kind === 'trigger' ? (parent ?? []) : [])))];
  const unknown = [
    ...(views.unknown ?? []),
    ...(triggered.length > 0 ? [`The triggers on ${triggered.join(', ')} may read and write any table`] : []),
  ];

  const relations = [...tables.map(({ name }) => tableOf(name, columns.get(name) ?? [])), ...views.relations];
  return {
    relations: relations.map((relation) => withTypes(relation, columns.get(relation.table ?? '') ?? [])),
    ...(unknown.length > 0 && { unknown }),
  };
}

/** Only a generated column has sources here. Those of the others are for the workloads to tell. */
function tableOf(table: string, columns: Columns): LineageRelation {
  const relations = [{ name: table, columns: columns.map(({ name }) => name) }];
  const sourcesOf = (expression: string) => {
    const sql = `SELECT ${expression} FROM ${identifier(table)}`;
    return lineageOfSelects([{ name: '', sql }], { relations }).relations[0]?.columns[0]?.from;
  };
  return {
    table,
    defined: true,
    columns: columns.map(({ name, expression }) => (expression ? { name, from: sourcesOf(expression) } : { name })),
  };
}

function withTypes(relation: LineageRelation, columns: Columns): LineageRelation {
  const types = new Map(columns.map(({ name, type }) => [name, type]));
  return { ...relation, columns: relation.columns.map((column) => ({ ...column, type: types.get(column.name) })) };
}

function columnsByRelation(items: Item[]): Map<string, Columns> {
  const relations = new Map<string, Columns>(items.filter(isView).map(({ name, columns = [] }) => [name, columns]));
  const columns = items.filter(({ kind }) => kind === 'column').sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
  for (const { parent = '', name, type = '', expression } of columns) {
    if (!relations.has(parent)) relations.set(parent, []);
    relations.get(parent)?.push({ name, type, expression });
  }
  return relations;
}

/** PostgreSQL writes a function's attributes on the line after its language. */
function mayReadTables({ variety, definition }: Item): boolean {
  return variety === 'function' && !/^ LANGUAGE \w+\n IMMUTABLE\b/m.test(definition);
}
