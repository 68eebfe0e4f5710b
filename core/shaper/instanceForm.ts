/** An instance's values as a form, and back. A form holds large whole numbers and JSON as text, to keep every digit. */
import { type Answers, type FormSchema, isAnswers } from '../forms/form.js';
import { answerAt, isBlank, isSame, listFrom } from '../forms/values.js';
import { type Data, itemsOf, type Mapping, mappingOf, NumberLiteral, valueAt } from '../yaml/data.js';
import { readJson, writeJson } from '../yaml/json.js';
import { choicesIn, ruleInWords } from './ruleInWords.js';
import type { Attribute, Kind } from './schemas.js';

const FIELDS: Record<Kind, FormSchema> = {
  String: { type: 'string' },
  Integer: { type: 'integer' },
  Long: { type: 'string', 'ui:placeholder': 'A whole number' },
  Float: { type: 'number' },
  Double: { type: 'number' },
  Bool: { type: 'boolean', 'ui:widget': 'select' },
  Date: { type: 'string', format: 'date' },
  Timestamp: { type: 'string', format: 'date-time' },
  Json: { type: 'string', 'ui:widget': 'textarea', 'ui:placeholder': 'JSON. Anything else is kept as text' },
  Struct: { type: 'object' },
};
const WIDEST_TABLE = 4;

/** `stored` are the values so far: a text of several lines needs a control that keeps them. */
export function formFor(
  attributes: Attribute[],
  titleOf: (name: string) => string,
  stored: (Data | undefined)[] = [],
): FormSchema {
  function fieldFor({ name, typeName, mode, constraints = '', attributeTypes = [] }: Attribute): FormSchema {
    const values = stored.flatMap((it) => valueAt(it, name) ?? []);
    const choices = typeName === 'String' ? choicesIn(constraints) : undefined;
    const rule = choices ? undefined : ruleInWords(constraints);
    const one = {
      ...FIELDS[typeName],
      ...(typeName === 'Struct' && formFor(attributeTypes, titleOf, values)),
      ...(choices && { enum: choices }),
      ...(values.some((it) => typeof it === 'string' && it.includes('\n')) && { 'ui:widget': 'textarea' }),
    };
    const isOptionalGroup = typeName === 'Struct' && mode === 'Nullable';
    const description = isOptionalGroup ? 'Optional: you may leave all of this empty.' : rule && `It must ${rule}.`;
    const heading = { title: titleOf(name), ...(description && { description }) };
    if (mode !== 'Repeated') return { ...one, ...heading };
    const isFlat = attributeTypes.every((it) => it.typeName !== 'Struct' && it.mode !== 'Repeated');
    const isTable = typeName === 'Struct' && isFlat && attributeTypes.length <= WIDEST_TABLE;
    return { type: 'array', items: one, ...heading, ...(isTable && { 'ui:ArrayFieldTemplate': 'ArrayTableTemplate' }) };
  }
  return {
    properties: Object.fromEntries(attributes.map((it) => [it.name, fieldFor(it)])),
    required: attributes.filter(({ mode }) => mode === 'Required').map(({ name }) => name),
  };
}

export function answersFor(attributes: Attribute[], values: Data | undefined): Answers {
  return Object.fromEntries(attributes.map((it) => [it.name, answerFor(it, valueAt(values, it.name))]));
}

function answerFor(attribute: Attribute, value: Data | undefined): unknown {
  const { typeName, mode, attributeTypes = [] } = attribute;
  if (value === undefined || value === null) return null;
  if (mode === 'Repeated') return itemsOf(value).map((item) => answerFor({ ...attribute, mode: 'Required' }, item));
  if (typeName === 'Struct') return answersFor(attributeTypes, value);
  if (typeName === 'Json' || (typeName === 'Long' && typeof value !== 'string')) return writeJson(value);
  return value instanceof NumberLiteral ? Number(value) : value;
}

/** What has not been touched stays exactly as it is in `stored`, be it an empty text. */
export function valuesFor(attributes: Attribute[], answers: unknown, stored?: Data): Mapping {
  return mappingOf(
    attributes.map((it) => [it.name, valueFor(it, answerAt(answers, [it.name]), valueAt(stored, it.name))]),
  );
}

function valueFor(attribute: Attribute, answer: unknown, stored: Data | undefined): Data {
  const { typeName, mode, attributeTypes = [] } = attribute;
  if (stored !== undefined && stored !== null && isSame(answer, answerFor(attribute, stored))) return stored;
  if (mode === 'Repeated') {
    const item: Attribute = { ...attribute, mode: 'Required' };
    return listFrom(answer).map((it, index) => valueFor(item, it, itemsOf(stored)[index]));
  }
  if (typeName === 'Struct' && mode === 'Required') return valuesFor(attributeTypes, answer, stored);
  if (isEmpty(answer)) return null;
  if (typeName === 'Struct') return valuesFor(attributeTypes, answer, stored);
  const isSpelledOut = typeof answer === 'string' && (typeName === 'Json' || typeName === 'Long');
  return isSpelledOut ? (readJson(answer) ?? answer) : (answer as Data);
}

function isEmpty(answer: unknown): boolean {
  return isAnswers(answer) ? Object.values(answer).every(isEmpty) : isBlank(answer);
}
