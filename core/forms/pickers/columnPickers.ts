/** Pickers that choose among columns: those of another component's table, or those that the form has chosen. */
import { suggest } from '../../suggest.js';
import { TYPE_DETAILS } from '../columns/columnTable.js';
import { nameOfColumn, sourceNamesIn, type SourceTable, sourceTableOf } from '../columns/sourceTable.js';
import { type Answers, type FormSchema, isAnswers } from '../form.js';
import { answerAt, listFrom, textFrom, textsFrom } from '../values.js';
import type { Picker, Spot, Surroundings } from './picker.js';

/** These follow the table. In all else, a column that was chosen before keeps what it has. */
const OF_THE_TABLE = ['dataType', ...TYPE_DETAILS, 'constraint', 'notNull'];

const sourcesOf = (field: FormSchema) => textsFrom(field['ui:fieldName']);

function namesIn(value: unknown): string[] {
  return listFrom(value).map(nameOfColumn);
}

function noSuchColumn(name: string, names: string[]): string {
  const near = suggest(name, names);
  return `cannot have "${name}", which is no column. ${near ? `Did you mean "${near}"?` : `Choose among ${names.join(', ')}`}`;
}

/** Finds the column of the table that stands behind a chosen one. */
export function sourceFinder(
  table: SourceTable,
  field: FormSchema,
  answers: Answers | undefined,
): (name: string) => Answers | undefined {
  const sources = sourceNamesIn(answers, field);
  return (name: string) => table.find(sources.get(name) ?? name);
}

function completeColumns({ field, path, value }: Spot, around: Surroundings): unknown {
  const table = sourceTableOf(field, around);
  if (value !== undefined && !Array.isArray(value)) return value;
  const stored = listFrom(answerAt(around.stored, path)).filter(isAnswers);
  const storedAs = (name: string) => stored.find((column) => column.name === name);
  const asItIs = (item: unknown) => (isAnswers(item) ? item : (storedAs(nameOfColumn(item)) ?? { name: item }));
  if (!table) return value?.map(asItIs);

  const sourceOf = sourceFinder(table, field, around.answers);
  const formerSourceOf = sourceFinder(table, field, around.stored);
  const storedBySource = new Map(stored.map((column) => [formerSourceOf(nameOfColumn(column)), column]));
  const ownNames = new Map([...sourceNamesIn(around.answers, field)].map(([name, source]) => [source, name]));
  const chosen = value ?? table.columns.map(({ name }) => ownNames.get(name) ?? name);
  return chosen.map((item) => {
    const name = nameOfColumn(item);
    const source = sourceOf(name);
    if (!source) return asItIs(item);
    const own = Object.entries(storedBySource.get(source) ?? {}).filter(([key]) => !OF_THE_TABLE.includes(key));
    // A default is for those who write to the table.
    const { default: ofTable, ...column } = source;
    return { ...column, ...Object.fromEntries(own), name };
  });
}

/** The chosen columns that the table does not have. */
function strangersAmong({ field, value }: Spot, around: Surroundings): string[] {
  const table = sourceTableOf(field, around);
  if (!table) return [];
  const sourceOf = sourceFinder(table, field, around.answers);
  return namesIn(value).filter((name) => !sourceOf(name));
}

export const ColumnPicker: Picker = {
  complete: completeColumns,
  check(spot, around) {
    const names = namesIn(spot.value);
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice !== undefined) return `cannot have "${twice}" twice`;
    const stored = namesIn(answerAt(around.stored, spot.path));
    const stranger = strangersAmong(spot, around).find((name) => !stored.includes(name));
    if (stranger === undefined) return undefined;
    const source = textFrom(sourceNamesIn(around.answers, spot.field).get(stranger)) ?? stranger;
    return noSuchColumn(source, namesIn(sourceTableOf(spot.field, around)?.columns));
  },
  warn(spot, around) {
    const strangers = strangersAmong(spot, around);
    return strangers.length > 0 ? `has ${strangers.join(', ')}, which the table does not have` : undefined;
  },
  isMany: () => true,
  sourcesOf,
};

/** The hidden companion of a `ColumnPicker`. An entry goes with its column. */
export const ColumnSourcesPicker: Picker = {
  complete({ field, value }, { answers }) {
    const columns = answerAt(answers, sourcesOf(field)[0] ?? '');
    if (!isAnswers(value) || columns === undefined) return value;
    const names = namesIn(columns);
    const entries = Object.entries(value).filter(([name, source]) => names.includes(name) && source !== name);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  },
  sourcesOf,
};

/** The names that a `ColumnNamesPicker` offers, if its columns are known. */
export function offeredColumnNames(field: FormSchema, answers: Answers | undefined): string[] | undefined {
  const columns = answerAt(answers, sourcesOf(field)[0] ?? '');
  return Array.isArray(columns) ? namesIn(columns) : undefined;
}

/** A name follows its column through a rename, and goes when that does. */
function completeNames({ field, value }: Spot, around: Surroundings): unknown {
  const names = offeredColumnNames(field, around.answers);
  if (!Array.isArray(value) || !names) return value;
  const formerNames = offeredColumnNames(field, around.stored) ?? [];
  const picker = around.fieldAt(sourcesOf(field)[0] ?? '') ?? {};
  const table = sourceTableOf(picker, around);
  const sourceOf = table && sourceFinder(table, picker, around.answers);
  const formerSourceOf = table && sourceFinder(table, picker, around.stored);

  const followed = value.flatMap((item: unknown) => {
    const name = nameOfColumn(item);
    if (names.includes(name)) return [name];
    const source = formerSourceOf?.(name);
    const successors = source ? names.filter((it) => sourceOf?.(it) === source) : [];
    return successors.length > 0 || formerNames.includes(name) ? successors : [item];
  });
  return [...new Set(followed)];
}

function unknownNames({ field, value }: Spot, { answers }: Surroundings): string[] {
  const names = offeredColumnNames(field, answers);
  return names ? namesIn(value).filter((name) => !names.includes(name)) : [];
}

export const ColumnNamesPicker: Picker = {
  complete: completeNames,
  check(spot, around) {
    const stored = namesIn(answerAt(around.stored, spot.path));
    const slip = unknownNames(spot, around).find((name) => !stored.includes(name));
    return slip === undefined ? undefined : noSuchColumn(slip, offeredColumnNames(spot.field, around.answers) ?? []);
  },
  warn(spot, around) {
    const slips = unknownNames(spot, around);
    return slips.length > 0 ? `has ${slips.join(', ')}, which is no column and so has no effect` : undefined;
  },
  isMany: () => true,
  sourcesOf,
};
