/** Fits pasted columns to the rows of a template's own table, whatever that calls its cells. */
import { type Answers, choicesOf, type FormSchema, isGroup, isList, membersOf } from '../form.js';
import type { Column, PastedTable } from './column.js';
import { nearestType } from './nearestType.js';

const CELLS = {
  name: /^(?:column|field|element)?_?name$/i,
  type: /^(?:data|column|field|logical|physical)_?type$/i,
  plainType: /^type$/i,
  itemType: /^array_?(?:data)?_?type$/i,
  description: /^(?:column|field|element)?_?(?:description|comment)$/i,
  default: /^default_?(?:value)?$/i,
  length: /^(?:data|max|column)?_?length$/i,
  precision: /^precision$/i,
  scale: /^scale$/i,
  constraint: /^(?:constraint|mode)$/i,
  primaryKey: /^(?:is)?_?primary_?key$/i,
  required: /^(?:is)?_?(?:required(?:Property)?|not_?null)$/i,
  nullable: /^(?:is)?_?nullable$/i,
  unique: /^(?:is)?_?unique$/i,
};

/** Whether a list's items look like columns: each has a name and a data type. */
export function isColumnTable(field: FormSchema): boolean {
  const { items = {} } = field;
  if (!isList(field) || !isGroup(items)) return false;
  const cells = membersOf(items, {});
  const isType = ({ name, field: cell }: (typeof cells)[number]) =>
    CELLS.type.test(name) || (CELLS.plainType.test(name) && nearestType('TEXT', textChoicesOf(cell) ?? []).isMatch);
  return field.holdsColumns === true || (cells.some(({ name }) => CELLS.name.test(name)) && cells.some(isType));
}

/** The cell that holds a row's name. */
export function nameCellOf({ items = {} }: FormSchema): string {
  return membersOf(items, {}).find(({ name }) => CELLS.name.test(name))?.name ?? 'name';
}

/** `notes` say what is left out, and where the table has no type that is as good as the pasted one. */
export function rowsOfColumns(pasted: PastedTable, { items = {} }: FormSchema): { rows: Answers[]; notes: string[] } {
  const notes = new Set<string>();
  function typeFor(cell: FormSchema, column: Column, type: string | undefined): string | undefined {
    const offered = textChoicesOf(cell);
    if (!offered) return type;
    const nearest = nearestType(type ?? 'TEXT', offered);
    if (type && !nearest.isMatch)
      notes.add(`${column.name} is ${type}, and becomes ${nearest.type ?? 'the default type'}.`);
    return nearest.type;
  }

  function cellOf(name: string, cell: FormSchema, column: Column): unknown {
    const isRequired = column.isRequired === true || column.isPrimaryKey === true;
    const [role] = Object.entries(CELLS).find(([, pattern]) => pattern.test(name)) ?? [];
    switch (role) {
      case 'name':
        return column.name;
      case 'type':
      case 'plainType':
        return typeFor(cell, column, column.type);
      case 'itemType':
        return typeFor(cell, column, column.itemType);
      case 'constraint':
        return constraintFor(column, textChoicesOf(cell));
      case 'description':
        return column.description;
      case 'default':
        return cell.type === 'string' ? defaultOf(column) : undefined;
      case 'length':
        return /CHAR|STRING|TEXT|BINARY|BYTES/.test(column.itemType ?? column.type ?? '') ? column.sizes[0] : undefined;
      case 'precision':
      case 'scale':
        return /DEC|NUM/.test(column.itemType ?? column.type ?? '')
          ? column.sizes[role === 'scale' ? 1 : 0]
          : undefined;
      default: {
        const flags = {
          primaryKey: column.isPrimaryKey,
          required: isRequired,
          nullable: !isRequired,
          unique: column.isUnique,
        };
        return cell.type === 'boolean' && role ? flags[role as keyof typeof flags] : undefined;
      }
    }
  }

  // A type reveals the cell for its length, and an array's that for the type of its items, which may reveal another.
  function rowOf(column: Column, before: Answers = {}, roundsLeft = 3): Answers {
    const cells = membersOf(items, before).map(({ name, field }) => [name, cellOf(name, field, column)] as const);
    const row = Object.fromEntries(cells.filter(([, value]) => value !== undefined));
    return roundsLeft > 0 ? rowOf(column, row, roundsLeft - 1) : row;
  }

  const rows = pasted.columns.map((column) => {
    const row = rowOf(column);
    const omitted = [...(column.omitted ?? []), ...lostIn(row, column)];
    if (omitted.length > 0) notes.add(`Left out of ${column.name}: ${omitted.join('; ')}.`);
    return row;
  });
  return { rows, notes: [...notes, ...pasted.notes] };
}

/** A dump casts a text to its column's type, which may be an enum or a domain that will not exist. */
function defaultOf({ default: written }: Column): string | undefined {
  return /^('(?:[^']|'')*')::[\w." ]+(?:\[\])?$/.exec(written ?? '')?.[1] ?? written;
}

/** What the column has, and the row has no cell for. */
function lostIn(row: Answers, column: Column): string[] {
  const has = (role: keyof typeof CELLS) => Object.keys(row).some((name) => CELLS[role].test(name));
  const says = (pattern: RegExp) =>
    Object.entries(row).some(([name, value]) => CELLS.constraint.test(name) && pattern.test(String(value)));
  const isKey = column.isPrimaryKey === true;
  const isSized = /CHAR|BINARY|DEC|NUM|TIME/.test(column.type ?? '') && column.sizes.length > 0;
  const losses: [isLost: boolean | undefined, what: string][] = [
    [column.default !== undefined && !has('default'), `its default ${column.default ?? ''}`],
    [isKey && !has('primaryKey') && !says(/primary/i), 'PRIMARY KEY'],
    [column.isUnique && !isKey && !has('unique') && !says(/unique/i), 'UNIQUE'],
    [column.isRequired && !has('required') && !has('nullable') && !says(/primary|not.null|required/i), 'NOT NULL'],
    [isSized && !has('length') && !has('precision'), `its size (${column.sizes.join(', ')})`],
    [column.itemType !== undefined && !has('itemType'), `the type of its items, ${column.itemType ?? ''}`],
  ];
  return losses.flatMap(([isLost, what]) => (isLost ? what : []));
}

function textChoicesOf(cell: FormSchema): string[] | undefined {
  return choicesOf(cell)?.map(({ value }) => String(value));
}

function constraintFor(column: Column, offered = ['PRIMARY_KEY', 'NOT_NULL', 'UNIQUE']): string | undefined {
  const wanted = [
    column.isPrimaryKey && 'PRIMARY_KEY',
    ...(column.isRequired || column.isPrimaryKey ? ['NOT_NULL', 'REQUIRED'] : []),
    column.isUnique && 'UNIQUE',
    'NULLABLE',
  ];
  return wanted.flatMap((name) => offered.filter((it) => it.toUpperCase().replace(' ', '_') === name))[0];
}
