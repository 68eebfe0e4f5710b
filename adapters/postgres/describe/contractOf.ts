/** What a component's contract says about its columns, whichever way it is written. */
import type { Component, Problem } from '../../../adapters-sdk/index.js';
import { type Column, readColumns } from './columns.js';
import { fieldsOf, listOf } from './fields.js';
import { fromColumnList } from './fromColumnList.js';
import { fromOdcs, isOdcs } from './fromOdcs.js';
import type { ListedColumn } from './listedTable.js';

/** The columns as they are written in `dataContract.schema`. A contract in ODCS has none there. */
export function columnListIn(component: Component): { columns: Column[]; problems: Problem[] } {
  return readColumns(isOdcs(component) ? [] : listOf(fieldsOf(component.dataContract).schema));
}

/** The columns of the one table or view that a contract is about. Of several objects, `name` chooses. */
export function promisedColumnsOf(component: Component, name: string): ListedColumn[] {
  if (!isOdcs(component)) return fromColumnList(name, columnListIn(component).columns, [], {}).columns;
  const tables = fromOdcs(component);
  const index = Math.max(
    0,
    tables.findIndex((table) => table.name === name),
  );
  const properties = listOf(fieldsOf(listOf(fieldsOf(component.dataContract).schema)[index]).properties).map(fieldsOf);
  // A table makes text of a column that has no type. A view has promised none.
  const isTyped = (at: number) => (properties[at]?.logicalType ?? properties[at]?.physicalType) != null;
  return (tables[index]?.columns ?? []).map((column, at) => (isTyped(at) ? column : { ...column, type: undefined }));
}
