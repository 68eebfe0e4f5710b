/** Turns what an author wrote into schemas whose keywords have the types that the rest of the engine relies on. */
import type { Finding, Path } from '../findings.js';
import { suggest } from '../suggest.js';
import { COLUMN_EDITOR, columnTableOf } from './columns/columnTable.js';
import { type Answers, asText, choicesOf, type FormSchema, isAnswers } from './form.js';
import { pickerNames } from './pickers/pickers.js';

export interface Reading {
  pages: FormSchema[];
  /** Every field, in whichever branch. `path` leads to its definition, and `names` to its answer. */
  fields: { field: FormSchema; path: Path; names: string[] }[];
  findings: Finding[];
}

const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];
const IGNORED = ['anyOf', 'not', 'patternProperties'];

const isText = (value: unknown) => typeof value === 'string';
const isNumber = (value: unknown) => typeof value === 'number';
const isTexts = (value: unknown) => Array.isArray(value) && value.every(isText);

const SHAPES: [keywords: string[], isRight: (value: unknown) => boolean, wanted: string][] = [
  [['type'], (value) => isText(value) && TYPES.includes(value), `one of ${TYPES.join(', ')}`],
  [['title', 'description', 'pattern', 'format', 'ui:field', 'ui:widget', 'ui:help'], isText, 'text'],
  [['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'], isNumber, 'a number'],
  [['minLength', 'maxLength', 'minItems', 'maxItems'], isNumber, 'a number'],
  [['required', 'ui:order'], isTexts, 'a list of names'],
  [['enum', 'enumNames', 'allOf', 'oneOf'], Array.isArray, 'a list'],
  [['properties', 'items', 'then', 'else', 'dependencies', 'ui:options', 'ui:style'], isAnswers, 'a mapping'],
  [['if'], (value) => typeof value === 'boolean' || isAnswers(value), 'a mapping'],
];
const SHAPE_OF = new Map(
  SHAPES.flatMap(([keywords, isRight, wanted]) => keywords.map((keyword) => [keyword, { isRight, wanted }] as const)),
);

/** Whatever cannot be used is left out with a warning, so that any form opens. Paths begin inside `parameters`. */
export function readPages(parameters: unknown): Reading {
  const reading: Reading = { pages: [], fields: [], findings: [] };
  const warn = (code: string, path: Path, message: string, fix: string) =>
    reading.findings.push({ severity: 'warning', code, path, message, fix });

  function usable(written: Answers, path: Path): FormSchema {
    const entries = Object.entries(written).filter(([keyword, value]) => {
      if (value === null || value === undefined) return keyword === 'const';
      const shape = SHAPE_OF.get(keyword);
      if (shape?.isRight(value) === false) {
        warn('form.ignored', [...path, keyword], `"${keyword}" is ignored here`, `Make it ${shape.wanted}.`);
        return false;
      }
      if (keyword === '$ref') {
        const message = `${asText(value)} is ignored: it is not in this page, contains itself, or makes the form too large`;
        warn('form.ignored', [...path, keyword], message, 'Write "#/definitions/NAME", or take a file in with $yaml.');
      }
      if (IGNORED.includes(keyword))
        warn('form.ignored', [...path, keyword], `Forms ignore "${keyword}"`, 'Write it out, with "if" and "then".');
      return true;
    });
    return Object.fromEntries(entries);
  }

  function withKnownPicker(schema: FormSchema, path: Path): FormSchema {
    const { 'ui:field': name, ...plain } = schema;
    if (name === undefined || pickerNames.includes(name)) return schema;
    if (name === COLUMN_EDITOR) return columnTableOf(plain);
    const near = suggest(name, [...pickerNames, COLUMN_EDITOR]);
    const fix = near ? `Did you mean "${near}"?` : 'Remove "ui:field", or name one of the pickers in the manual.';
    warn('form.unknown-picker', [...path, 'ui:field'], `There is no picker "${name}", so this is a plain field`, fix);
    return { ...plain, unknownPicker: name };
  }

  function read(written: unknown, path: Path, names: string[]): FormSchema {
    if (!isAnswers(written)) {
      warn('form.ignored', path, 'This part of the form is no mapping, and is ignored', 'Indent its keys below it.');
      return { type: 'null', 'ui:widget': 'hidden' };
    }
    const schema = withKnownPicker(usable(written, path), path);
    const branch = (value: unknown, ...keys: Path) => read(value, [...path, ...keys], names);
    for (const key of ['allOf', 'oneOf'] as const)
      if (schema[key]) schema[key] = schema[key].map((it, index) => branch(it, key, index));
    for (const key of ['then', 'else'] as const) if (schema[key]) schema[key] = branch(schema[key], key);
    if (schema.items) schema.items = readField(schema.items, [...path, 'items'], [...names, '0']);
    if (schema.properties)
      schema.properties = mapValues(schema.properties, (it, name) =>
        readField(it, [...path, 'properties', name], [...names, name]),
      );
    if (schema.dependencies)
      schema.dependencies = mapValues(schema.dependencies, (it, name) =>
        Array.isArray(it) ? it.map(asText) : branch(it, 'dependencies', name),
      );
    return schema;
  }

  function readField(written: unknown, path: Path, names: string[]): FormSchema {
    const field = read(written, path, names);
    if (field.items) field.type ??= 'array';
    if (field.default === '' && choicesOf(field)?.every(({ value }) => value !== '')) delete field.default;
    reading.fields.push({ field, path, names });
    return field;
  }

  if (Array.isArray(parameters)) reading.pages = parameters.map((page, index) => read(page, [index], []));
  else if (parameters !== undefined && parameters !== null) reading.pages = [read(parameters, [], [])];
  return reading;
}

function mapValues<Value>(record: object, convert: (value: unknown, key: string) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)]));
}
