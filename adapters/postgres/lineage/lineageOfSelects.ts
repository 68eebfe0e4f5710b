import type { Lineage } from '../../../adapters-sdk/index.js';
import { parseStatements } from '../sql/parse.js';
import { catalogOf, type KnownRelation, type Surroundings } from './catalogOf.js';
import { Ledger } from './Ledger.js';
import { columnNamed, openScope, type Reading, type Rows } from './scope.js';
import { type Catalog, either, type Table, unknown } from './trace.js';
import { createTracer } from './traceQuery.js';
import { unknownRows } from './traceSelect.js';

/** A table, a view or a port that one SELECT fills. Without `columns`, it has those of the SELECT. */
export interface NamedSelect extends KnownRelation {
  sql: string;
}

/**
 * The lineage of views, or of compiled dbt models. They may read each other, in any order, and the `relations` of their
 * surroundings. SQL that cannot be read is reported as unknown.
 */
export function lineageOfSelects(selects: NamedSelect[], surroundings: Surroundings): Lineage {
  const ledger = new Ledger();
  const known = catalogOf({ ...surroundings, relations: [...selects, ...surroundings.relations] });
  const waiting = new Map(selects.map((select) => [known.find(select.schema, select.name), select.sql]));
  const catalog: Catalog = { ...known, find: (schema, name) => traced(known.find(schema, name)) };

  /** A SELECT is read when it is first named, since a `*` needs its columns. */
  function traced(table: Table): Table {
    const sql = waiting.get(table);
    if (sql === undefined) return table;
    waiting.delete(table);
    const reading: Reading = { catalog, deciding: [], named: [] };
    const rows = traceSql(sql, reading);
    table.columns ??= rows.other ? undefined : rows.columns.map(({ name }) => name);
    const columns = (table.columns ?? rows.columns.map(({ name }) => name)).map((name) => ({
      name,
      trace: columnNamed(rows, name) ?? unknown('its query does not give this column'),
    }));
    ledger.define(table);
    ledger.write(table, columns, reading);

    const told = new Set(columns.map(({ trace }) => trace.unknown));
    const open = [rows.whole, ...reading.deciding, ...reading.named].filter((trace) => !told.has(trace.unknown));
    const doubt = either(open).unknown ?? (table.columns ? undefined : 'the columns behind a * are not known');
    if (doubt) ledger.doubt(`In "${table.name}", ${doubt}`);
    return table;
  }

  for (const table of waiting.keys()) traced(table);
  return ledger.toLineage();
}

function traceSql(sql: string, reading: Reading): Rows {
  const { statements, fault } = parseStatements(sql);
  const [only, another] = statements;
  if (fault) return unknownRows(`the SQL cannot be read at line ${fault.line}: ${fault.message}`);
  if (!only || another || !('SelectStmt' in only.tree)) return unknownRows('the SQL is not one SELECT');
  return createTracer(() => undefined)(only.tree, openScope(reading));
}
