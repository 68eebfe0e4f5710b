/** The checks that need nothing but the form and its settled answers. */
import { checkSchema } from '../checkSchema.js';
import type { Finding } from '../findings.js';
import { isFixed } from './completeAnswers.js';
import { fits } from './fits.js';
import { asText, choicesOf, type FormSchema, isAnswers, isGroup, isList, optionsOf } from './form.js';
import { drawsOnCatalog } from './pickers/derivedPickers.js';
import type { Surroundings } from './pickers/picker.js';
import { isDerived, pickerOf } from './pickers/pickers.js';
import { mismatchOf } from './pickers/plainPickers.js';
import { findingAt, type ShownField } from './shownFields.js';
import { answerAt, isBlank, isSame, listFrom, textFrom } from './values.js';

const LIST_KEYWORDS = ['minItems', 'maxItems', 'uniqueItems'];
const KEYWORDS = [
  ...['type', 'const', 'format', 'minLength', 'maxLength', 'minimum', 'maximum'],
  ...['exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', ...LIST_KEYWORDS],
];

/** A time of day needs no zone, although JSON Schema asks for one. */
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?$/;

export function checkAnswer(shown: ShownField, around: Surroundings): Finding[] {
  const { field, path, value, isRequired } = shown;
  // An edit could not mend what it cannot change.
  if (around.stored && isFixed(field, path, around) && !isGroup(field)) return [];
  // Real templates require lists that begin empty. An access form that requires one wants an item.
  const mayBeEmpty = isList(field) && Array.isArray(value) && !around.resource;
  if (isRequired && isBlank(value) && !mayBeEmpty && field.type !== 'null') return missing(shown, around);
  if (value === undefined || value === '') return [];
  if (isGroup(field)) return isAnswers(value) ? [] : [findingAt(shown, 'must be an object')];

  const problems = isDerived(field) || isStoredChoice(shown, around) ? [] : problemsOf(field, value);
  const found = problems.length > 0 ? problems : [pickerOf(field).check?.(shown, around)];
  const errors = found.flatMap((problem) => (problem ? findingAt(shown, problem) : []));
  const doubt = errors.length === 0 && pickerOf(field).warn?.(shown, around);
  return doubt ? [findingAt(shown, doubt, { severity: 'warning' })] : errors;
}

/** A stored row may hold what its cell does not offer, such as a type that was adopted from the database. */
function isStoredChoice({ field, path, value }: ShownField, { stored }: Surroundings): boolean {
  if (typeof path.at(-2) !== 'number' || !choicesOf(field)) return false;
  return listFrom(answerAt(stored, path.slice(0, -2))).some((row) => answerAt(row, path.slice(-1)) === value);
}

function missing(shown: ShownField, around: Surroundings): Finding[] {
  const { field } = shown;
  if (!isDerived(field)) return [findingAt(shown, 'is missing')];
  if (around.isOffline && drawsOnCatalog(field, around)) return [];
  const sources = pickerOf(field).sourcesOf?.(field) ?? [];
  return [findingAt(shown, 'could not be worked out', { fix: `It comes from the answers: ${sources.join(', ')}.` })];
}

function problemsOf(field: FormSchema, value: unknown): string[] {
  const picker = pickerOf(field);
  if (picker.isMany) {
    if (picker.isMany(field) !== Array.isArray(value))
      return [Array.isArray(value) ? 'must be one value' : 'must be a list'];
    return Array.isArray(value)
      ? keywordProblems(field, value, LIST_KEYWORDS)
      : plainProblems({ ...field, type: undefined }, value);
  }
  if (field['ui:field'] === 'DescriptorPicker' || field['ui:field'] === 'FilePicker') return [];

  const own = plainProblems(field, value);
  const isMultiSelect = field.type === 'array' && !isList(field);
  if (own.length > 0 || !isMultiSelect) return own;
  return [...new Set(listFrom(value).flatMap((item) => plainProblems(field.items ?? {}, item)))];
}

function plainProblems(field: FormSchema, value: unknown): string[] {
  const choices = choicesOf(field)?.map((choice) => choice.value);
  if (choices)
    return choices.some((it) => isSame(it, value)) ? [] : [`must be one of ${choices.map(asText).join(', ')}`];

  const { minLength, maxLength } = optionsOf(field);
  const limits = Object.entries({ minLength, maxLength }).filter(([, limit]) => typeof limit === 'number');
  const format = field.format === 'time' ? undefined : field.format;
  const problems = keywordProblems({ ...Object.fromEntries(limits), ...field, format }, value, KEYWORDS);
  if (problems.length > 0 || typeof value !== 'string') return problems;
  if (field.format === 'time' && !TIME.test(value)) return ['must be a time, such as 14:30:00'];
  const pattern = textFrom(field.pattern);
  const mismatch = pattern && mismatchOf(value, pattern);
  return mismatch ? [mismatch] : [];
}

function keywordProblems(field: FormSchema, value: unknown, keywords: string[]): string[] {
  const rules = keywords.flatMap((keyword) =>
    field[keyword] === undefined ? [] : [[keyword, field[keyword]] as const],
  );
  const schema = Object.fromEntries(rules);
  if (fits(schema, value)) return [];
  const result = checkSchema(schema, value);
  return result.ok ? [] : result.findings.map(({ message }) => message.replace(/^The value /, ''));
}
