/** Compares two contracts in ODCS form. A difference that no rule here knows needs review, and is never safe. */
import { type Data, isMapping, type Mapping, mappingOf, textOf, valueAt } from '../yaml/data.js';
import { alignSpellings } from './alignSpellings.js';
import { changeOf, fieldChange, isSame, pairUp, type Sides } from './changes.js';
import { allowedValuesOf, diffConstraint, diffFlag, diffQuality, diffServiceLevels, diffSet } from './diffPromises.js';
import { comparePhysicalTypes } from './physicalTypes.js';
import type { ContractChange } from './schemas.js';
import { mappingsIn } from './standards.js';

type Rule = (sides: Sides, field: string) => ContractChange[];

const ignored: Rule = () => [];
const unknown: Rule = (sides, field) => [fieldChange(sides, field, ['unknown-change', 'undetermined'])];
const documentation: Rule = (sides, field) => {
  const sorted = (value: Data | undefined) =>
    Array.isArray(value) ? value.map((it) => JSON.stringify(it)).sort() : value;
  return isSame(sorted(sides.before), sorted(sides.after))
    ? []
    : [changeOf(sides, ['documentation-changed', 'none'], `${field} is changed`)];
};
const type: Rule = (sides, field) => {
  const [before, after] = [sides.before, sides.after].map((it) => textOf(it)?.toLowerCase().replaceAll(/\s/g, ''));
  return before === after
    ? []
    : [fieldChange(sides, field, ['type-changed', before && after ? 'both' : 'undetermined'])];
};
const physicalType: Rule = (sides, field) => {
  const before = textOf(sides.before);
  const after = textOf(sides.after);
  if (before === undefined || after === undefined) return type(sides, field);
  const direction = comparePhysicalTypes(before, after);
  return direction === 'none' ? [] : [fieldChange(sides, field, ['type-changed', direction])];
};
const ifLists =
  (rule: Rule): Rule =>
  (sides, field) =>
    ([sides.before, sides.after].every((it) => Array.isArray(it ?? [])) ? rule : unknown)(sides, field);
const rulesFor = (fields: string, rule: Rule) => fields.split(' ').map((field) => [field, rule] as const);

const FLAGS = ['required', 'unique', 'primaryKey'] as const;
const REMARKS = rulesFor('businessName tags examples authoritativeDefinitions synonyms context', documentation);

const ELEMENT_RULES = new Map<string, Rule>([
  ...REMARKS,
  ...rulesFor('id description dataGranularityDescription transformDescription', documentation),
  // `diffElement` compares these by what they amount to.
  ...rulesFor('name physicalName properties quality required unique primaryKey primaryKeyPosition', ignored),
  ['enum', ifLists(ignored)],
  ['logicalType', type],
  ['physicalType', physicalType],
  ['logicalTypeOptions', (sides) => eachField(sides, diffConstraint)],
  ['customProperties', ifLists(diffCustom)],
  ...rulesFor('partitioned criticalDataElement', (sides, field) =>
    (sides.before ?? false) === (sides.after ?? false) ? [] : unknown(sides, field),
  ),

  [
    'items',
    (sides, field) =>
      isMapping(sides.before) && isMapping(sides.after)
        ? diffItems(sides.path, sides.before, sides.after)
        : unknown(sides, field),
  ],
]);

const CONTRACT_RULES = new Map<string, Rule>([
  ...REMARKS,
  ...rulesFor('name team support contractCreatedTs', documentation),
  ...rulesFor('apiVersion kind version schema', ignored),
  [
    'description',
    (sides, field) =>
      isMapping(sides.before ?? {}) && isMapping(sides.after ?? {})
        ? eachField(sides, diffTerm)
        : documentation(sides, field),
  ],
  ['slaProperties', ifLists(({ before, after }) => diffServiceLevels(before, after))],
  ['customProperties', ifLists(diffCustom)],
  ['servers', ifLists((sides) => diffNamed(sides, 'server'))],
  ['roles', ifLists((sides) => diffNamed(sides, 'role'))],
]);

/** With `isFlat`, the one object of each is the same whatever its name, and paths begin at its columns. */
export function diffContracts(before: Mapping, after: Mapping, { isFlat = false } = {}): ContractChange[] {
  const [old, second] = mappingsIn(before.schema);
  const [fresh, another] = mappingsIn(after.schema);
  const unnamed = { name: undefined, physicalName: undefined };
  const shape =
    isFlat && old && fresh && !second && !another
      ? diffElement([], { ...old, ...unnamed }, { ...fresh, ...unnamed })
      : diffChildren({ path: [], before: before.schema, after: after.schema }, 'object');
  return [
    ...shape,
    ...eachField({ path: [], before, after }, (sides, field) => (CONTRACT_RULES.get(field) ?? unknown)(sides, field)),
  ];
}

function eachField({ path, before, after }: Sides, rule: Rule): ContractChange[] {
  if (!isMapping(before ?? {}) || !isMapping(after ?? {})) return unknown({ path, before, after }, 'a value');
  const fields = new Set([before, after].flatMap((it) => (isMapping(it) ? Object.keys(it) : [])));
  return [...fields].flatMap((field) => {
    const sides = { path, before: valueAt(before, field) ?? undefined, after: valueAt(after, field) ?? undefined };
    return isSame(sides.before, sides.after) ? [] : rule(sides, field);
  });
}

function diffChildren(sides: Sides, noun: 'object' | 'column'): ContractChange[] {
  const { path, before, after } = sides;
  if (isSame(before, after)) return [];
  if ([before, after].some((list) => list != null && !(Array.isArray(list) && list.every(isMapping))))
    return unknown(sides, `the list of ${noun}s`);
  const olds = mappingsIn(before);
  const news = mappingsIn(after);
  const pairs = pairUp(olds, news, [({ id }) => textOf(id), ({ name }) => textOf(name) ?? '']);
  const oldKey = keyOf(olds);
  const newKey = keyOf(news);
  const partners = new Map(pairs);
  const isRekeyed =
    oldKey.length > 0 &&
    newKey.length > 0 &&
    (oldKey.length !== newKey.length || oldKey.some((it, at) => partners.get(it) !== newKey[at]));
  const names = (key: Mapping[]) => key.map(({ name }) => name ?? null);

  const changes = pairs.flatMap(([old, fresh]) => {
    const here = [...path, textOf((old ?? fresh)?.name) ?? '?'];
    if (!fresh) return changeOf({ path: here }, [`${noun}-removed`, 'loosens'], `the ${noun} is removed`);
    const is = flagsOf(fresh, newKey);
    if (!old)
      return changeOf(
        { path: here },
        [`${noun}-added`, is.required ? 'tightens' : 'none'],
        `${is.required ? 'a required' : 'an optional'} ${noun} is added`,
      );
    const was = flagsOf(old, oldKey);
    const fields = FLAGS.filter((field) => !isRekeyed || field !== 'primaryKey');
    return [
      ...diffElement(here, old, fresh),
      ...fields.flatMap((field) => diffFlag({ path: here, before: was[field], after: is[field] }, field)),
    ];
  });
  return isRekeyed
    ? [
        ...changes,
        fieldChange({ path, before: names(oldKey), after: names(newKey) }, 'the primary key', ['key-changed', 'both']),
      ]
    : changes;
}

function diffItems(path: string[], before: Mapping, after: Mapping): ContractChange[] {
  return [
    ...diffElement(path, before, after),
    ...FLAGS.flatMap((flag) => diffFlag({ path, before: before[flag], after: after[flag] }, `${flag} of its items`)),
  ];
}

function keyOf(columns: Mapping[]): Mapping[] {
  const place = ({ primaryKeyPosition }: Mapping) => Number(textOf(primaryKeyPosition) ?? 0);
  return columns
    .filter(({ primaryKey }) => primaryKey === true)
    .sort((a, b) => place(a) - place(b) || (textOf(a.name) ?? '').localeCompare(textOf(b.name) ?? ''));
}

/** A key is never null, and a key of one column is unique. */
function flagsOf({ primaryKey, required, unique }: Mapping, key: Mapping[]) {
  const isKey = primaryKey === true;
  return {
    primaryKey: isKey,
    required: isKey || required === true,
    unique: (isKey && key.length === 1) || unique === true,
  };
}

function diffElement(path: string[], old: Mapping, fresh: Mapping): ContractChange[] {
  if (isSame(old, fresh)) return [];
  const { before, after } = alignSpellings(old, fresh);
  const names = { path, before: before.name, after: after.name };
  const stored = { path, before: before.physicalName ?? before.name, after: after.physicalName ?? after.name };
  const [field, renaming] = isSame(names.before, names.after) ? ['physicalName', stored] : ['the name', names];
  const odd: string[] = FLAGS.filter(
    (flag) =>
      [before, after].some((it) => typeof (it[flag] ?? false) !== 'boolean') && !isSame(before[flag], after[flag]),
  );
  return [
    ...(isSame(renaming.before, renaming.after) ? [] : [fieldChange(renaming, field, ['renamed', 'both'])]),
    ...eachField({ path, before, after }, (sides, name) =>
      (odd.includes(name) ? unknown : (ELEMENT_RULES.get(name) ?? unknown))(sides, name),
    ),
    ...diffSet({ path, before: allowedValuesOf(before), after: allowedValuesOf(after) }, 'allowed value', {
      isAllowList: true,
    }),
    ...diffQuality(path, before, after),
    ...diffChildren({ path, before: before.properties, after: after.properties }, 'column'),
  ];
}

function diffCustom({ path, before, after }: Sides): ContractChange[] {
  const byName = (list: Data | undefined) => {
    const names = mappingsIn(list).map(({ property }) => textOf(property) ?? '');
    return mappingOf(
      mappingsIn(list).map(({ value = null }, at) => [
        names.indexOf(names[at] ?? '') === at ? (names[at] ?? '') : `${names[at] ?? ''} ${at}`,
        value,
      ]),
    );
  };
  return eachField({ path, before: byName(before), after: byName(after) }, (sides, field) =>
    (['precision', 'scale', 'dataLength'].includes(field) ? diffConstraint : unknown)(sides, field),
  );
}

function diffTerm(sides: Sides, field: string): ContractChange[] {
  return ['purpose', 'authoritativeDefinitions'].includes(field)
    ? documentation(sides, field)
    : [fieldChange(sides, field, ['terms-changed', 'undetermined'])];
}

function diffNamed(sides: Sides, noun: string): ContractChange[] {
  return pairUp(mappingsIn(sides.before), mappingsIn(sides.after), [
    ({ id }) => textOf(id),
    (it) => textOf(it[noun]) ?? '',
  ]).flatMap(([before, after]) => {
    const name = `the ${noun} ${textOf((before ?? after)?.[noun]) ?? ''}`;
    if (!before || !after)
      return changeOf(
        { path: [], before, after },
        [`${noun}-changed`, 'undetermined'],
        `${name} is ${before ? 'removed' : 'added'}`,
      );
    return eachField({ path: [], before, after }, (it, field) =>
      (field === 'description' ? documentation : unknown)(it, `${field} of ${name}`),
    );
  });
}
