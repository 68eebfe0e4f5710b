/** The picker whose options come from a service of the company's. */
import { type Answers, type FormSchema, isAnswers, optionsOf } from '../form.js';
import type { CustomCall } from '../schemas.js';
import { answerAt, isBlank, listFrom, textFrom, textsFrom } from '../values.js';
import { eachOf } from './entityPickers.js';
import type { Picker, Spot } from './picker.js';

const DYNAMIC_FIELD = /\$\{\{([^{}]*)\}\}/g;

/** The smallest page that the protocol allows. */
export const LEAST_LIMIT = 5;

export function displayFieldsOf(field: FormSchema): string[] {
  return textsFrom(field['ui:displayFields']);
}

/** The keys of an option that an answer keeps. With none named, it keeps all. */
function savedFieldsOf(field: FormSchema): string[] {
  const named = textsFrom(field['ui:fieldsToSave'] ?? field['ui:displayFields']);
  return named.length > 0 ? ['id', ...named] : [];
}

function selectedFieldOf(field: FormSchema): string {
  return textFrom(optionsOf(field).selectedField) ?? displayFieldsOf(field)[0] ?? 'id';
}

export function labelOfItem(field: FormSchema, item: unknown): string {
  return textFrom(answerAt(item, selectedFieldOf(field))) ?? textFrom(answerAt(item, 'id')) ?? '';
}

/** The call for one phase, and the dynamic fields that were left out of it because they are empty. */
export function customCallOf(
  { field, path }: Pick<Spot, 'field' | 'path'>,
  answers: Answers,
  phase: 'retrieval' | 'validation',
): { call: CustomCall; skipped: string[] } {
  const skipped = new Set<string>();
  function answerTo(name: string): unknown {
    const found = [answers, answerAt(answers, path.slice(0, -1))].map((scope) => answerAt(scope, name.trim()));
    const answer = found.find((it) => !isBlank(it));
    if (answer === undefined) skipped.add(name.trim());
    return answer;
  }
  function fill(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(fill).filter((item) => item !== undefined);
    if (isAnswers(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item)]));
    if (typeof value !== 'string') return value;
    const matches = [...value.matchAll(DYNAMIC_FIELD)];
    const found = matches.map(([, name = '']) => answerTo(name));
    if (found.includes(undefined)) return undefined;
    if (matches[0]?.[0] === value) return found[0];
    return value.replaceAll(DYNAMIC_FIELD, () => textsFrom(found.shift()).join(','));
  }

  const spec = field['ui:apiSpec'];
  const paramsOf = (name: string) => [answerAt(spec, [name, 'params'])].find(isAnswers);
  const params = fill({ ...paramsOf('retrieval'), ...paramsOf(phase) }) as Answers;
  const text = (key: string) => textFrom(answerAt(spec, [phase, key]));
  return {
    call: {
      microserviceId: text('microserviceId'),
      baseUrl: text('baseUrl'),
      path: text('path'),
      method: text('method'),
      params,
    },
    skipped: [...skipped],
  };
}

/** Whether its service is to be asked about the chosen values. */
export function isValidatedRemotely(field: FormSchema): boolean {
  const hasSpec = isAnswers(answerAt(field['ui:apiSpec'], 'validation'));
  return field['ui:field'] === 'CustomUrlPicker' && hasSpec && optionsOf(field).allowArbitraryValues !== true;
}

export const CustomUrlPicker: Picker = {
  complete({ field, value }) {
    const saved = savedFieldsOf(field);
    return eachOf(value, (item) => {
      const typed = textFrom(item);
      if (typed !== undefined) return { id: typed, [selectedFieldOf(field)]: typed };
      if (!isAnswers(item) || saved.length === 0) return item;
      return Object.fromEntries(Object.entries(item).filter(([key]) => saved.includes(key)));
    });
  },
  check({ field, value }) {
    const items = listFrom(value);
    const most = Number(optionsOf(field).maxNumberToSelect ?? Infinity);
    if (items.some((item) => textFrom(answerAt(item, 'id')) === undefined)) return 'holds a value without an "id"';
    return items.length > most ? `may hold at most ${most}` : undefined;
  },
  isOpen: (field) => optionsOf(field).allowArbitraryValues === true,
  isMany: (field) => (field.type ?? 'array') === 'array',
  sourcesOf(field) {
    const params = JSON.stringify(answerAt(field['ui:apiSpec'], 'retrieval.params') ?? {});
    return Array.from(params.matchAll(DYNAMIC_FIELD), ([, name = '']) => name.trim());
  },
};
