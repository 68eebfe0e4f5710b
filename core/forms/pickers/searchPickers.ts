/** Pickers that open a search, with one tab for each type of thing. */
import { nameIn } from '../../catalog/refs.js';
import { type Answers, type FormSchema, isAnswers, optionsOf } from '../form.js';
import type { OptionSource } from '../schemas.js';
import { answerAt, listFrom, textFrom, textsFrom } from '../values.js';
import { eachOf, isArrayField } from './entityPickers.js';
import type { Picker } from './picker.js';
import { having, refKey, spelledRef, spelledUrn } from './references.js';

export type Narrowing = Partial<Record<'domain' | 'system' | 'type' | 'environment', string>>;

export interface SearchTab {
  title: string;
  /** Which of `search`, `domain`, `system`, `type` and `environment` the user may narrow by. */
  userFilters: string[];
  /** The kind of the types that its results have. */
  typeKind: string;
  labelOf: (row: Answers) => string | undefined;
  columns: { name: string; textOf: (row: Answers) => string | undefined }[];
  sourceWith: (chosen: Narrowing) => OptionSource;
}

const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;

const KINDS = new Map<string, { kind: string; where?: Answers }>([
  ['datacontract', { kind: 'component', where: { 'spec.mesh.__dataContractEnabled': true } }],
  [
    'outputport',
    { kind: 'component', where: { $any: [{ 'spec.type': 'outputport' }, { 'spec.mesh.consumable': true }] } },
  ],
  ['consumable', { kind: 'component' }],
]);

const READS_FROM = [
  { type: 'OutputPort', displayName: 'Output ports', userFilters: ['domain', 'system', 'search'], returnField: 'urn' },
  { type: 'Resource', displayName: 'Resources', userFilters: ['search'], returnField: 'urn' },
];

/** Fills in each `{{path}}`. Gives `undefined` if nothing but blanks is left. */
function filled(template: unknown, data: unknown): string | undefined {
  const textAt = (path: string) => textFrom(answerAt(data, path)) ?? spelledRef(answerAt(data, path)) ?? '';
  return textFrom(textFrom(template)?.replaceAll(PLACEHOLDER, (_match, path: string) => textAt(path.trim())));
}

/** A column or a label is a text with placeholders, or a bare path. */
function readerOf(template: unknown): (row: Answers) => string | undefined {
  const text = textFrom(template);
  return (row) => text && filled(text.includes('{{') ? text : `{{${text}}}`, row);
}

function entriesOf(field: FormSchema): Answers[] {
  return field['ui:field'] === 'ReadsFromPicker' ? READS_FROM : listFrom(optionsOf(field).entities).filter(isAnswers);
}

export function searchTabsOf(field: FormSchema, answers: Answers): SearchTab[] {
  return entriesOf(field).map((entry) => {
    const type = textFrom(entry.type) ?? 'Component';
    const fixed = Object.keys(isAnswers(entry.filter) ? entry.filter : {});
    const isFixed = (name: string) => fixed.includes(name) && filled(answerAt(entry.filter, name), answers);
    return {
      title: textFrom(entry.displayName) ?? type,
      userFilters: textsFrom(entry.userFilters ?? 'search').filter((name) => !isFixed(name)),
      typeKind: `${kindOf(entry)}type`,
      labelOf: readerOf(entry.displayField),
      columns: listFrom(entry.columns)
        .filter(isAnswers)
        .map(({ name, path, value }) => ({ name: textFrom(name) ?? '', textOf: readerOf(path ?? value) })),
      sourceWith: (chosen) => sourceOf(entry, answers, chosen),
    };
  });
}

function kindOf(entry: Answers): string {
  const type = (textFrom(entry.type) ?? 'component').toLowerCase();
  return KINDS.get(type)?.kind ?? type;
}

function sourceOf(entry: Answers, answers: Answers, chosen: Narrowing): OptionSource {
  const narrowed = (name: keyof Narrowing) => filled(answerAt(entry.filter, name), answers) ?? chosen[name];
  const domain = refKey(narrowed('domain'), { kind: 'domain' });
  const system = refKey(narrowed('system'), { kind: 'system' });
  const type = textFrom(entry.type)?.toLowerCase() ?? '';
  const kind = kindOf(entry);
  const shaper = answerAt(entry.filter, 'practiceShaper');
  const typesIn = (value: unknown) =>
    listFrom(value).flatMap((it) => refKey(filled(it, answers), { kind: `${kind}type` }) ?? []);
  const [readableBy] = typesIn(answerAt(shaper, 'canBeReadFrom'));
  const typeLists = [typesIn(answerAt(shaper, 'instanceOf')), typesIn(narrowed('type'))].filter((it) => it.length > 0);

  if (type === 'consumable') {
    const [first, second = first] = typeLists;
    const types = first?.filter((ref) => second?.includes(ref));
    return { from: 'listings', domain, system, environment: narrowed('environment'), types, readableBy };
  }
  const tests = [
    { kind },
    KINDS.get(type)?.where,
    domain && { $any: [having('spec.domain', domain), { 'metadata.name': { $hasPrefix: `${nameIn(domain)}.` } }] },
    system && (kind === 'system' ? { 'metadata.name': nameIn(system) } : { 'relations.partOf': system }),
    ...typeLists.map((types) => ({ 'relations.instanceOf': { $in: types } })),
  ];
  return { from: 'catalog', where: { $all: tests.filter(Boolean) }, as: formatOf(entry), readableBy };
}

function formatOf({ returnField, type }: Answers): 'ref' | 'urn' {
  return returnField === 'urn' || textFrom(type)?.toLowerCase() === 'consumable' ? 'urn' : 'ref';
}

export const SearchPicker: Picker = {
  offers: (field, { answers }) => searchTabsOf(field, answers).map(({ sourceWith }) => sourceWith({})),
  complete({ field, value }) {
    const entries = entriesOf(field);
    return eachOf(value, (item) => {
      const entry = entries.find((it) => refKey(item)?.startsWith(`${kindOf(it)}:`));
      if (!entry) return item;
      return formatOf(entry) === 'urn' ? spelledUrn(item) : spelledRef(item);
    });
  },
  sourcesOf(field) {
    const filters = JSON.stringify(entriesOf(field).map(({ filter }) => filter));
    return Array.from(filters.matchAll(PLACEHOLDER), ([, path = '']) => path.trim());
  },
  isMany: (field) => optionsOf(field).multiSelection === true || isArrayField(field),
};
