/** From what the database has to what a list of columns says. */
import { type Column, constraintOf, isRequired, typeOf } from '../describe/columns.js';
import { nearestDataTypeOf } from '../describe/nativeTypes.js';
import { identifier } from '../sql/parse.js';
import { type Attribute, columnsOf, type Item, itemKey, itemsOf, type Structure } from '../structure/item.js';

const TYPE_FIELDS = ['dataType', 'arrayDataType', 'dataLength', 'precision', 'scale', 'postgresType'];

/** The columns and keys of a table. What is `written` about it already stays as it is, wherever that still holds. */
export function describeTable(
  structure: Structure,
  table: string,
  written: Column[] = [],
): { schema: Column[]; unique: string[][] } {
  const keysOf = (variety: string) =>
    itemsOf(structure, (it) => it.parent === table && it.variety === variety).map(({ keyColumns = [] }) => keyColumns);
  const primary = keysOf('primary key').flat();
  // A column has one constraint, so any other key is listed apart.
  const isOnColumn = (key: string[]) => key.length === 1 && !primary.some((name) => key.includes(name));
  const unique = keysOf('unique').filter(isOnColumn).flat();
  const columns = columnsOf(structure, table).map(({ name, type = '' }) => ({ name, type }));

  const schema = pairsOf(columns, written).map(([column, before]) => {
    const { name } = column;
    const key = primary.includes(name) ? 'PRIMARY_KEY' : unique.includes(name) ? 'UNIQUE' : undefined;
    const described = withComment(describeColumn(structure, column, before), structure, table);
    return withConstraint(described, { key, required: structure.has(itemKey('not null', name, table)) });
  });
  return { schema, unique: keysOf('unique').filter((key) => !isOnColumn(key)) };
}

/** A view has no constraints of its own, so those that its contract promises stay. */
export function describeView(
  { name, columns = [] }: Item,
  written: Column[],
  structure: Structure = new Map(),
): Column[] {
  return pairsOf(columns, written).map(([column, before]) => {
    const isLoose = before && typeOf(before) === column.type.replace(/\(.*\)/, '');
    return isLoose ? before : withComment(describeColumn(structure, column, before), structure, name);
  });
}

/** The text of the comment on an item. */
export function commentOn(structure: Structure, key: string): string | undefined {
  const definition = structure.get(itemKey('comment', `on ${key}`))?.definition;
  const text = definition?.replace(/^E?'|'$/g, '').replaceAll("''", "'");
  return definition?.startsWith('E') ? text?.replaceAll('\\\\', '\\') : text;
}

/** In the written order, and then the new ones. */
function pairsOf(columns: Attribute[], written: Column[]): [Attribute, Column | undefined][] {
  const places = new Map(written.map(({ name }, index) => [name, index]));
  const placeOf = ({ name }: Attribute) => places.get(name) ?? written.length;
  return columns.toSorted((a, b) => placeOf(a) - placeOf(b)).map((column) => [column, written[placeOf(column)]]);
}

function describeColumn(structure: Structure, { name, type }: Attribute, before: Column | undefined): Column {
  const own = structure.get(`type ${type}`);
  const spellings = [type, `${identifier(own?.schema ?? '')}.${type}`];
  if (before && spellings.includes(typeOf(before) ?? '')) return before;

  const nearest = nearestDataTypeOf(own?.type ?? type) ?? { dataType: own?.variety === 'enum' ? 'ENUM' : 'TEXT' };
  const exact = typeOf({ name, ...nearest }) === type ? {} : { postgresType: type };
  return { name, ...nearest, ...exact, ...(before && omit(before, TYPE_FIELDS)) };
}

function withComment(column: Column, structure: Structure, relation: string): Column {
  const description = commentOn(structure, itemKey('column', column.name, relation));
  return description === undefined || column.description ? column : { ...column, description };
}

function withConstraint(column: Column, { key, required }: { key: string | undefined; required: boolean }): Column {
  const constraint = key ?? (required ? 'NOT_NULL' : 'NULL');
  if (constraint === constraintOf(column) && required === isRequired(column)) return column;
  return {
    ...(omit(column, ['constraint', 'notNull']) as Column),
    ...(constraint !== 'NULL' && { constraint }),
    ...(constraint === 'UNIQUE' && required && { notNull: true }),
  };
}

export function omit(column: Column, fields: string[]): Partial<Column> {
  return Object.fromEntries(Object.entries(column).filter(([field]) => !fields.includes(field)));
}
