import { Compile } from 'typebox/compile';
import { type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { isTypeName, nearestDataTypeOf } from './nativeTypes.js';

const Size = Type.Optional(Type.Union([Type.Integer({ minimum: 0 }), Type.Null()]));
const Text = Type.Optional(Type.Union([Type.String(), Type.Null()]));

/** A column of a data contract, as OpenMetadata writes it. */
export const Column = Type.Object({
  name: Type.String(),
  dataType: Type.String(),
  arrayDataType: Text,
  constraint: Text,
  description: Text,
  dataLength: Size,
  precision: Size,
  scale: Size,
  /** The type as PostgreSQL spells it, where `dataType` can only come close. */
  postgresType: Text,
  /** For a column whose one `constraint` is taken by `UNIQUE`. */
  notNull: Type.Optional(Type.Boolean()),
  /** As SQL. */
  default: Type.Optional(Type.Unknown()),
});
export type Column = Static<typeof Column>;

/** Compiled, since each storage looks at the columns of all the others. */
const columnSchema = Compile(Column);

/** Each type as PostgreSQL's catalog spells it, with the `dataType` values that mean it. */
const TYPES = {
  smallint: 'TINYINT SMALLINT BYTEINT',
  integer: 'INT INTEGER',
  bigint: 'BIGINT LONG',
  'double precision': 'FLOAT DOUBLE',
  numeric: 'NUMBER NUMERIC DECIMAL',
  text: 'TEXT STRING MEDIUMTEXT ENUM',
  'character varying': 'VARCHAR',
  character: 'CHAR',
  boolean: 'BOOLEAN',
  date: 'DATE',
  'time without time zone': 'TIME',
  'timestamp without time zone': 'TIMESTAMP DATETIME',
  'timestamp with time zone': 'TIMESTAMPZ TIMESTAMPTZ',
  interval: 'INTERVAL',
  bytea: 'BYTES BINARY VARBINARY BLOB BYTEA',
  uuid: 'UUID',
  jsonb: 'JSON MAP STRUCT',
};
const TYPE_BY_NAME = new Map(
  Object.entries(TYPES).flatMap(([type, names]) => names.split(' ').map((name) => [name, type])),
);
const CONSTRAINTS = ['NULL', 'NOT_NULL', 'UNIQUE', 'PRIMARY_KEY'];

export function typeOf(column: Column): string | undefined {
  const { dataType, arrayDataType, dataLength, precision, scale, postgresType } = column;
  if (postgresType) return isTypeName(postgresType) ? postgresType : undefined;
  if (dataType.toUpperCase() === 'ARRAY') {
    const element = typeOf({ ...column, dataType: arrayDataType ?? 'TEXT', arrayDataType: '' });
    return element && `${element}[]`;
  }
  const type = TYPE_BY_NAME.get(dataType.toUpperCase());
  if (type === 'numeric' && precision) return `${type}(${precision},${String(scale ?? 0)})`;
  if (type?.startsWith('character')) return dataLength ? `${type}(${dataLength})` : 'character varying';
  return type;
}

export function constraintOf({ constraint }: Column): string {
  return (constraint ?? 'NULL').toUpperCase().replace(' ', '_');
}

export function isRequired(column: Column): boolean {
  return column.notNull === true || ['NOT_NULL', 'PRIMARY_KEY'].includes(constraintOf(column));
}

/** The columns in a list such as `dataContract.schema`. Entries that are none give problems. */
export function readColumns(entries: unknown[]): { columns: Column[]; problems: Problem[] } {
  const problems = entries.flatMap((entry, index) => {
    const field = `dataContract.schema[${index}]`;
    const solution = 'Give it a name and a dataType as text, and any dataLength, precision and scale as whole numbers.';
    return columnSchema.Check(entry) ? [] : { message: `${field} is no column`, field, solution };
  });
  return { columns: entries.filter((entry) => columnSchema.Check(entry)), problems };
}

export function problemsOfColumns(columns: Column[]): Problem[] {
  const problems: Problem[] = [];
  for (const column of columns) {
    if (column.postgresType) {
      problems.push(...problemsOfNativeType(column, column.postgresType));
    } else if (!typeOf(column)) {
      const solution = `Use one of: ${[...TYPE_BY_NAME.keys(), 'ARRAY'].join(', ')}.`;
      problems.push({ message: `The column "${column.name}" has the unknown type ${column.dataType}`, solution });
    }
    if (!CONSTRAINTS.includes(constraintOf(column))) {
      const solution = `Use one of: ${CONSTRAINTS.join(', ')}.`;
      problems.push({ message: `The column "${column.name}" has an unknown constraint`, solution });
    }
  }
  return problems;
}

function problemsOfNativeType({ name, dataType }: Column, postgresType: string): Problem[] {
  if (!isTypeName(postgresType)) {
    const solution = 'Spell it as PostgreSQL does, such as real or timestamp(3) with time zone.';
    return [{ message: `The postgresType of the column "${name}" is no name of a type`, solution }];
  }
  const nearest = nearestDataTypeOf(postgresType)?.dataType ?? dataType;
  if (typeOf({ name, dataType: nearest }) === typeOf({ name, dataType })) return [];
  const solution = `Remove postgresType, or set dataType to ${nearest}.`;
  return [{ message: `The column "${name}" is both ${dataType} and ${postgresType}`, solution }];
}
