import type { Finding, Path } from '../findings.js';
import { suggest } from '../suggest.js';
import { type FormSchema, isAnswers, optionsOf } from './form.js';
import { PER_ENVIRONMENT } from './pages.js';
import { displayFieldsOf, LEAST_LIMIT } from './pickers/customUrlPicker.js';
import { kindNamedBy } from './pickers/derivedPickers.js';
import { pickerOf } from './pickers/pickers.js';
import { compilePattern } from './pickers/plainPickers.js';
import { readPages } from './readPages.js';
import { answerAt, parsePath, textFrom, textsFrom } from './values.js';

type Fault = [severity: Finding['severity'], keys: Path, message: string, fix: string];

/** What is wrong with a form itself, as opposed to its answers. Paths begin inside `parameters`. */
export function checkForm(parameters: unknown): Finding[] {
  const { pages, fields, findings } = readPages(parameters);
  const names = new Set(fields.flatMap((it) => it.names));
  const faults = fields.flatMap(({ field, path }) =>
    [...checkPatterns(field), ...checkSources(field, names), ...checkSettings(field)].map(
      ([severity, keys, message, fix]): Finding => ({
        severity,
        code: 'form.bad-field',
        path: [...path, ...keys],
        message,
        fix,
      }),
    ),
  );
  const repeated = pages.flatMap((page, index) => (page[PER_ENVIRONMENT] === true ? index : [])).slice(1);
  const surplus = repeated.map((index): Finding => ({
    severity: 'error',
    code: 'form.bad-page',
    path: [index, PER_ENVIRONMENT],
    message: 'Only one page can be repeated for each environment',
    fix: 'Move its fields to the first such page.',
  }));
  return [...findings, ...faults, ...surplus];
}

function checkPatterns(field: FormSchema): Fault[] {
  const flags = textFrom(answerAt(field.validation, 'flags'));
  return [['pattern'], ['validation', 'regularExpression']].flatMap((keys): Fault[] => {
    const pattern = textFrom(answerAt(field, keys));
    if (pattern === undefined || compilePattern(pattern, keys.length > 1 ? flags : undefined)) return [];
    return [['error', keys, `${pattern} is no regular expression`, "Write it, and its flags, in JavaScript's syntax."]];
  });
}

/** An identifier has several places to look for its parent, and an edit finds it among the stored answers. */
function checkSources(field: FormSchema, names: Set<string>): Fault[] {
  const sources = kindNamedBy(field) ? [] : (pickerOf(field).sourcesOf?.(field) ?? []);
  return sources.flatMap((source): Fault[] => {
    const [name = ''] = parsePath(source);
    if (names.has(name)) return [];
    const near = suggest(name, names);
    const fix = near ? `Did you mean "${near}"?` : 'Give the path of a field, from the root of the form.';
    return [['warning', ['ui:field'], `This picker draws on "${source}", which the form does not have`, fix]];
  });
}

function checkSettings(field: FormSchema): Fault[] {
  const needs = (...keys: string[]) =>
    keys
      .filter((key) => answerAt(field, key) === undefined)
      .map((key): Fault => ['error', ['ui:field'], `${field['ui:field'] ?? ''} needs "${key}"`, `Add "${key}".`]);

  switch (field['ui:field']) {
    case 'EntitySelectionPicker': {
      if (!isAnswers(field.mapTo)) return needs('ui:fieldName', 'ui:property');
      const both: Fault = ['error', ['mapTo'], '"mapTo" does not go with "ui:property"', 'Remove one of them.'];
      return field['ui:property'] === undefined ? needs('ui:fieldName') : [both];
    }
    case 'ColumnPicker':
    case 'ColumnNamesPicker':
    case 'ColumnSourcesPicker':
    case 'EntityRelationsPicker':
    case 'EntityComponentsPicker':
      return needs('ui:fieldName');
    case 'EntitySearchPicker':
      return needs('ui:options.entities');
    case 'DescriptorPicker':
      return field.sourceType === 'descriptor' ? needs('optionsAt') : needs('source', 'optionsAt');
    case 'CustomUrlPicker':
      return [...needs('ui:apiSpec.retrieval'), ...checkCustomFields(field)];
    default:
      return [];
  }
}

function checkCustomFields(field: FormSchema): Fault[] {
  const shown = displayFieldsOf(field);
  const saved = textsFrom(field['ui:fieldsToSave'] ?? shown);
  const selected = textFrom(optionsOf(field).selectedField);
  const faults = shown
    .filter((name) => !saved.includes(name))
    .map((name): Fault => [
      'error',
      ['ui:displayFields'],
      `"${name}" is displayed but not saved`,
      'Add it to "ui:fieldsToSave".',
    ]);
  if (selected && shown.length > 0 && !shown.includes(selected))
    faults.push([
      'warning',
      ['ui:options', 'selectedField'],
      `"${selected}" is not displayed`,
      'Add it to "ui:displayFields".',
    ]);
  const limitAt = ['ui:apiSpec', 'retrieval', 'params', 'limit'];
  if (Number(answerAt(field, limitAt)) < LEAST_LIMIT)
    faults.push(['warning', limitAt, `A page holds at least ${LEAST_LIMIT} options`, `Write ${LEAST_LIMIT} or more.`]);
  return faults;
}
