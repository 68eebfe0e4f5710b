/** Forms as templates write them: JSON Schema with `ui:` keys inline. The browser and the server use these same rules. */
import { fits } from './fits.js';

export type Answers = Record<string, unknown>;

export interface FormSchema {
  [keyword: string]: unknown;
  type?: string;
  title?: string;
  description?: string;
  default?: unknown;
  enum?: unknown[];
  enumNames?: unknown[];
  oneOf?: FormSchema[];
  required?: string[];
  properties?: Record<string, FormSchema>;
  items?: FormSchema;
  allOf?: FormSchema[];
  if?: FormSchema | boolean;
  then?: FormSchema;
  else?: FormSchema;
  dependencies?: Record<string, FormSchema | string[]>;
  'ui:field'?: string;
  'ui:widget'?: string;
  'ui:options'?: Record<string, unknown>;
}

/** A field that an object has for its present answers. */
export interface Member {
  name: string;
  field: FormSchema;
  isRequired: boolean;
}

export function isAnswers(value: unknown): value is Answers {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `parameters` is one page or a list of them. */
export function pagesOf(parameters: unknown): FormSchema[] {
  return [parameters].flat().filter(isAnswers);
}

export function optionsOf(field: FormSchema): Record<string, unknown> {
  return field['ui:options'] ?? {};
}

/** Whether it is an object whose own fields the form shows. */
export function isGroup(field: FormSchema): boolean {
  const hasFields = (field.properties ?? field.allOf) !== undefined;
  return hasFields && field['ui:field'] === undefined && (field.type ?? 'object') === 'object';
}

/** Whether it is an array whose items are filled in one by one, as opposed to chosen from a list. */
export function isList(field: FormSchema): boolean {
  const isMultiSelect = field.uniqueItems === true && choicesOf(field.items ?? {}) !== undefined;
  return field.type === 'array' && field['ui:field'] === undefined && !isMultiSelect;
}

export function isHidden(field: FormSchema): boolean {
  return field['ui:widget'] === 'hidden';
}

export function isDisabled(field: FormSchema): boolean {
  return field['ui:disabled'] === true || field['ui:readonly'] === true || field.readOnly === true;
}

export function choicesOf(field: FormSchema): { value: unknown; label: string }[] | undefined {
  const { oneOf, enumNames } = field;
  if (oneOf?.length && oneOf.every((choice) => 'const' in choice))
    return oneOf.map((choice) => ({ value: choice.const, label: choice.title ?? asText(choice.const) }));
  return field.enum?.map((value, index) => ({ value, label: asText(enumNames?.[index] ?? value) }));
}

/** Any value, as a message would quote it. */
export function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

/** The fields of an object: its own, and those of every branch that applies to the answers. */
export function membersOf(group: FormSchema, answers: Answers): Member[] {
  const fields = new Map<string, FormSchema>();
  const required = new Set<string>();
  function add(part: FormSchema | undefined): void {
    if (!part) return;
    for (const [name, field] of Object.entries(part.properties ?? {}))
      fields.set(name, joined(fields.get(name), field));
    for (const name of part.required ?? []) required.add(name);
    for (const branch of part.allOf ?? []) add(branch);
    if (part.if !== undefined) add(fits(part.if, answers) ? part.then : part.else);
    if (part.dependencies) for (const branch of dependentsOf(part, answers)) add(branch);
  }

  add(group);
  return Array.from(fields, ([name, field]) => ({
    name,
    field: isDisabled(group) ? { ...field, 'ui:disabled': true } : field,
    isRequired: required.has(name),
  }));
}

/** A branch can say more about a field that is there already. */
function joined(first: FormSchema | undefined, second: FormSchema): FormSchema {
  if (!first) return second;
  if (!isGroup(first)) return { ...first, ...second };
  return { ...first, ...second, properties: {}, allOf: [first, second] };
}

function dependentsOf({ dependencies = {} }: FormSchema, answers: Answers): FormSchema[] {
  return Object.entries(dependencies).flatMap(([name, dependency]): FormSchema[] => {
    if (!Object.hasOwn(answers, name)) return [];
    if (Array.isArray(dependency)) return [{ required: dependency }];
    const chosen = dependency.oneOf?.find((branch) => fits(branch.properties?.[name] ?? {}, answers[name]));
    // The branch repeats the deciding field only to say when it applies.
    const { [name]: decider, ...properties } = chosen?.properties ?? {};
    return [dependency, { ...chosen, properties }];
  });
}
