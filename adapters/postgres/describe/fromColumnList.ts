/** From a list of columns, as OpenMetadata writes it, to a table. */
import type { Fields } from '../../../adapters-sdk/index.js';
import { type Column, constraintOf, isRequired, typeOf } from './columns.js';
import { fieldsOf, listOf, statedAmong, textOf, textsOf } from './fields.js';
import type { ForeignKey, ListedTable } from './listedTable.js';

const VALUES = ['values', 'enumValues', 'allowedValues', 'enum'];
const RULES = ['pattern', 'minimum', 'maximum', 'minLength', 'maxLength', 'children', 'quality'];
const KEYS = ['PRIMARY_KEY', 'UNIQUE', 'FOREIGN_KEY'];

/** `contract` holds what is said beside the columns, such as `tableConstraints`. */
export function fromColumnList(name: string, columns: Column[], unique: string[][], contract: Fields): ListedTable {
  const constraints = listOf(contract.tableConstraints).map(fieldsOf);
  const typeOfConstraint = ({ constraintType }: Fields) =>
    textOf(constraintType)?.toUpperCase().replace(' ', '_') ?? '';
  const stated = (type: string) => constraints.filter((it) => typeOfConstraint(it) === type);
  const having = (constraint: string) => columns.filter((it) => constraintOf(it) === constraint).map((it) => it.name);
  const [primary] = stated('PRIMARY_KEY');

  return {
    name,
    columns: columns.map((column) => ({
      name: column.name,
      type: typeOf(column),
      isRequired: isRequired(column),
      default: column.default,
      values: enumValuesOf(column),
    })),
    primaryKey: primary ? textsOf(primary.columns) : having('PRIMARY_KEY'),
    isKeyOrdered: primary !== undefined,
    unique: [
      ...having('UNIQUE').map((column) => [column]),
      ...unique,
      ...stated('UNIQUE').map((it) => textsOf(it.columns)),
    ],
    foreignKeys: stated('FOREIGN_KEY').map(foreignKeyOf),
    unenforced: [
      ...columns.flatMap(unenforcedOf),
      ...constraints
        .filter((it) => !KEYS.includes(typeOfConstraint(it)))
        .map((it) => `the constraint ${typeOfConstraint(it)}`),
      ...statedAmong(contract, ['quality', 'tablePartition']),
    ],
  };
}

/** Each referred column is `table.column`, perhaps with more before it. */
function foreignKeyOf({ columns, referredColumns }: Fields): ForeignKey {
  const paths = textsOf(referredColumns).map((path) =>
    [...path.matchAll(/"((?:[^"]|"")*)"|[^.]+/g)].map(([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain),
  );
  return {
    columns: textsOf(columns),
    table: paths[0]?.at(-2) ?? '',
    references: paths.map((path) => path.at(-1) ?? ''),
  };
}

function enumValuesOf(column: Column): string[] | undefined {
  if (column.dataType.toUpperCase() !== 'ENUM' || column.postgresType) return undefined;
  const fields: Fields = column;
  const displayed = [...(textOf(fields.dataTypeDisplay) ?? '').matchAll(/'((?:[^']|'')*)'/g)];
  const candidates = [
    ...VALUES.map((name) => textsOf(fields[name])),
    displayed.map(([, value = '']) => value.replaceAll("''", "'")),
  ];
  return candidates.find((values) => values.length > 0);
}

function unenforcedOf(column: Column): string[] {
  const type = typeOf(column) ?? '';
  const values = enumValuesOf(column);
  const isOpenEnum = column.dataType.toUpperCase() === 'ENUM' && !values && !column.postgresType;
  // Catalogs fill in a length of 1 for types that have none.
  const isUnlimited = type === 'text' && (column.dataLength ?? 0) > 1;
  return [
    ...statedAmong(column, values ? RULES : [...VALUES, ...RULES]),
    ...(isUnlimited ? ['dataLength'] : []),
    ...(isOpenEnum ? ['an ENUM without "values"'] : []),
  ].map((rule) => `${rule} of "${column.name}"`);
}
