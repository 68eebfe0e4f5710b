/** Pickers that work their value out from other answers. */
import { nameIn } from '../../catalog/refs.js';
import { foldText } from '../../foldText.js';
import { type Answers, asText, type FormSchema, isAnswers, optionsOf } from '../form.js';
import { answerAt, textFrom, textsFrom } from '../values.js';
import { eachOf } from './entityPickers.js';
import type { Picker, Spot, Surroundings } from './picker.js';
import { refKey, spelledRef } from './references.js';

/** Where else to look for what an entity may lack. */
const FALLBACKS = new Map([
  ['spec.mesh.name', ['spec.profile.displayName', 'metadata.title', 'metadata.name']],
  ['spec.mesh.developmentGroup', ['spec.mesh.devGroup', 'spec.owner']],
  ['spec.profile.displayName', ['metadata.title', 'metadata.name']],
]);

/** The fields that hold a reference, and the kind that a bare name stands for in them. */
const REFERENCES = new Map([
  ['spec.owner', 'group'],
  ['spec.mesh.developmentGroup', 'group'],
  ['spec.domain', 'domain'],
  ['spec.system', 'system'],
]);

/** Whose team it is changes by a handover, and never by an edit. */
const LASTING = ['developmentGroup', 'devGroup'];

function propertyOf(source: unknown, path: string): unknown {
  const paths = [path, ...(FALLBACKS.get(path) ?? [])];
  const value = paths.map((it) => answerAt(source, it)).find((it) => it !== undefined && it !== null);
  return (REFERENCES.has(path) ? spelledRef(value, { kind: REFERENCES.get(path) }) : undefined) ?? value;
}

function selectFrom(field: FormSchema, item: unknown, { entityAt }: Surroundings): unknown {
  const source = isAnswers(item) ? item : entityAt(refKey(item) ?? '');
  if (!source) return undefined;
  const { mapTo } = field;
  if (!isAnswers(mapTo)) return propertyOf(source, textFrom(field['ui:property']) ?? '');
  return Object.fromEntries(Object.entries(mapTo).map(([key, path]) => [key, propertyOf(source, asText(path))]));
}

function sourceOf(field: FormSchema, { answers }: Surroundings): unknown {
  const name = textFrom(field['ui:fieldName']);
  return name && answerAt(answers, name);
}

/** Whether its value would come from an entity of the catalog, as opposed to an object in the form. */
export function drawsOnCatalog(field: FormSchema, around: Surroundings): boolean {
  const isDrawn = ['EntitySelectionPicker', 'ColumnPicker'].includes(field['ui:field'] ?? '');
  return isDrawn && textsFrom(sourceOf(field, around)).length > 0;
}

function isEditable(field: FormSchema): boolean {
  return optionsOf(field).allowArbitraryValues === true && field.type === 'string';
}

export const EntitySelectionPicker: Picker = {
  complete({ field, path, value }, around, isAnswered) {
    const source = sourceOf(field, around);
    const stored = answerAt(around.stored, path);
    if (isAnswered && (isEditable(field) || (around.isOffline && !isAnswers(source)))) return value;
    if (stored !== undefined && LASTING.includes(String(path.at(-1)))) return stored;

    const found = eachOf(source, (item) => selectFrom(field, item, around));
    if (Array.isArray(source)) return (found as unknown[]).filter((item) => item !== undefined);
    // An edit does not lose an answer because its entity has gone, or its source is in another form.
    const isSourceAsBefore = source === sourceOf(field, { ...around, answers: around.stored ?? {} });
    return found ?? (source === undefined || isSourceAsBefore ? stored : undefined) ?? field.default;
  },
  isDerived: (field) => !isEditable(field),
  sourcesOf: (field) => textsFrom(field['ui:fieldName']),
};

/** Lower case, with a dash for each space or sign. A dot would begin another part of the identifier. */
function slugOf(name: string): string {
  const plain = foldText(name.trim());
  return plain.replaceAll(/[^\w-]/gu, '-');
}

interface Naming {
  kind: string;
  /** The fields that may hold the parent. The first that is answered counts. */
  parentFields: (options: Answers) => string[];
  suffix: string;
  /** What follows the parent's name and its dot. */
  ownPart: RegExp;
}

function identifierPicker({ parentFields, suffix, ownPart }: Naming): Picker {
  const nameField = (field: FormSchema) => textFrom(optionsOf(field).nameField) ?? 'name';

  function parentOf(field: FormSchema, answers: Answers): string | undefined {
    const parent = parentFields(optionsOf(field))
      .map((name) => answerAt(answers, name))
      .find((answer) => answer !== undefined);
    const text = spelledRef(parent) ?? textFrom(parent);
    return text && nameIn(text);
  }

  function complete({ field, path, value }: Spot, { answers, stored, isOffline }: Surroundings): unknown {
    const parent = parentOf(field, answers);
    const name = textFrom(answerAt(answers, nameField(field)));
    const before = answerAt(stored, path);
    const given = textFrom(value);
    if (before !== undefined) return before;
    if (given && (isOffline || !parent)) return given;
    // Other clients may spell a name's signs otherwise, which is fine as long as the parent is the same.
    if (given?.startsWith(`${parent}.`) && ownPart.test(given.slice(`${parent}.`.length))) return given;
    return parent && name && `${parent}.${slugOf(name)}${suffix}`;
  }

  return {
    complete,
    check: ({ value }) =>
      /^\w[\w.@+-]{0,252}$/.test(asText(value)) && !/\.[_-]+(?:\.|$)/.test(asText(value))
        ? undefined
        : `cannot be "${asText(value)}": the name needs a Latin letter or a digit, and must not be very long`,
    isDerived: () => true,
    sourcesOf: (field) => [...parentFields(optionsOf(field)), nameField(field)],
  };
}

const NAMINGS = {
  IdentifierPicker: {
    kind: 'system',
    parentFields: ({ domainField }) => [textFrom(domainField) ?? 'domain'],
    suffix: '.0',
    ownPart: /^[\w-]+\.\d+$/,
  },
  ComponentIdentifierPicker: {
    kind: 'component',
    parentFields: ({ parentField }) => textsFrom(parentField ?? ['parentRef', 'dataproduct']),
    suffix: '',
    ownPart: /^[\w-]+$/,
  },
} satisfies Record<string, Naming>;

export const IdentifierPicker = identifierPicker(NAMINGS.IdentifierPicker);
export const ComponentIdentifierPicker = identifierPicker(NAMINGS.ComponentIdentifierPicker);

/** The kind of entity that a field names, if it is an identifier. */
export function kindNamedBy(field: FormSchema): string | undefined {
  return Object.entries(NAMINGS).find(([name]) => name === field['ui:field'])?.[1].kind;
}
