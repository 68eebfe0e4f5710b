/** Compares what a contract promises beside its shape: bounds, allowed values, quality rules and service levels. */
import { type Data, isMapping, type Mapping, textOf, valueAt, without } from '../yaml/data.js';
import { amountOf, RANGE_OPERATORS, rangeOf } from './amounts.js';
import { changeOf, type Direction, directionOf, fieldChange, isSame, pairUp, type Sides } from './changes.js';
import type { ContractChange } from './schemas.js';
import { mappingsIn } from './standards.js';

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = [
  'maximum',
  'exclusiveMaximum',
  'maxLength',
  'maxItems',
  'maxProperties',
  'precision',
  'dataLength',
];
const REMARKS = ['id', 'name', 'description', 'tags', 'businessImpact', 'dimension', 'authoritativeDefinitions'];
/** Whether more of it is the stronger promise. Each has its short name beside it. */
const SERVICE_LEVELS: [string, string, boolean][] = [
  ['latency', 'ly', false],
  ['frequency', 'fy', false],
  ['freshness', 'freshness', false],
  ['errorrate', 'er', false],
  ['timetodetect', 'td', false],
  ['timetonotify', 'tn', false],
  ['timetorepair', 'tr', false],
  ['availability', 'av', true],
  ['retention', 're', true],
  ['throughput', 'th', true],
  ['endofsupport', 'es', true],
  ['endoflife', 'el', true],
];

export function diffConstraint(sides: Sides, field: string): ContractChange[] {
  const { before, after } = sides;
  if (isSame(before, after)) return [];
  if (field === 'scale') return [fieldChange(sides, field, ['type-changed', 'both'])];
  const isBound = [...LOWER_BOUNDS, ...UPPER_BOUNDS].includes(field);
  if ((isBound || field === 'uniqueItems') && [before, after].every((it) => typeof (it ?? false) === 'boolean'))
    return diffFlag(sides, field);
  if (field === 'required') return diffSet(sides, 'required field', { isAllowList: false });
  const direction = isBound ? strengthOf(sides, LOWER_BOUNDS.includes(field)) : 'undetermined';
  return direction === 'none'
    ? []
    : [fieldChange(sides, field, [isBound ? 'bound-changed' : 'constraint-changed', direction])];
}

export function diffFlag(sides: Sides, field: string): ContractChange[] {
  const was = sides.before === true;
  const is = sides.after === true;
  return was === is
    ? []
    : [changeOf(sides, ['constraint-changed', directionOf(is, was)], `${field} is turned ${is ? 'on' : 'off'}`)];
}

/** An absent list of allowed values allows everything. */
export function diffSet(sides: Sides, what: string, { isAllowList }: { isAllowList: boolean }): ContractChange[] {
  const [before, after] = [sides.before, sides.after].map((list) =>
    Array.isArray(list) ? new Set(list.map((it) => JSON.stringify(it))) : undefined,
  );
  const type = isAllowList ? 'allowed-values-changed' : 'constraint-changed';
  if (isAllowList && !before !== !after)
    return [fieldChange(sides, 'the list of allowed values', [type, directionOf(!before, !after)])];
  const gone = [...(before ?? [])].filter((it) => !after?.has(it));
  const fresh = [...(after ?? [])].filter((it) => !before?.has(it));
  return [
    ...gone.map((value) =>
      changeOf(sides, [type, isAllowList ? 'tightens' : 'loosens'], `the ${what} ${value} is removed`),
    ),
    ...fresh.map((value) =>
      changeOf(sides, [type, isAllowList ? 'loosens' : 'tightens'], `the ${what} ${value} is added`),
    ),
  ].map(({ before, after, ...change }) => change);
}

function strengthOf({ before, after }: Sides, isMoreStronger: boolean, units: (Data | undefined)[] = []): Direction {
  if (before == null || after == null) return directionOf(before == null, after == null);
  const old = amountOf(before, units[0]);
  const fresh = amountOf(after, units[1]);
  // Numbers that differ beyond a float's precision must not pass for equal.
  if (
    !old ||
    old.unit !== fresh?.unit ||
    (old.unit === '' &&
      old.value === fresh.value &&
      !isSame(textOf(before), textOf(after)) &&
      Math.abs(old.value) > 2 ** 53)
  )
    return 'undetermined';
  return old.value === fresh.value ? 'none' : fresh.value > old.value === isMoreStronger ? 'tightens' : 'loosens';
}

/** ODCS 3.2 has `enum` for these, and 3.1 a rule. Either way they are the same promise. */
export function allowedValuesOf({ enum: listed, quality }: Mapping): Data[] | undefined {
  if (Array.isArray(listed) && listed.length > 0) return listed.map((it) => (isMapping(it) ? (it.value ?? null) : it));
  return mappingsIn(quality).map(strictValuesOf).find(Boolean);
}

function strictValuesOf(rule: Mapping): Data[] | undefined {
  const values = valueAt(rule, 'arguments', 'validValues') ?? rule.validValues;
  const isPlain =
    Object.keys(without(rule, ...REMARKS, 'type', 'metric', 'rule', 'arguments', 'validValues', 'mustBe')).length === 0;
  const hasOnlyValues = !isMapping(rule.arguments) || Object.keys(rule.arguments).length === 1;
  return Array.isArray(values) && isPlain && hasOnlyValues && isSame(rule.mustBe ?? 0, 0) ? values : undefined;
}

/** The rules of an object or a column, without the one that only lists its allowed values. */
export function qualityRulesOf(element: Mapping): Mapping[] {
  const counted = allowedValuesOf(element);
  return [element.quality ?? []]
    .flat()
    .map((it) => (isMapping(it) ? it : { description: it }))
    .filter((rule) => !counted || strictValuesOf(rule) !== counted);
}

export function diffQuality(path: string[], before: Mapping, after: Mapping): ContractChange[] {
  const kindOf = (rule: Mapping) => textOf(rule.metric ?? rule.rule ?? rule.engine ?? rule.type) ?? 'text';
  const essence = (rule: Mapping) => JSON.stringify([kindOf(rule), rule.query, rule.implementation, rule.arguments]);
  const keys = [
    (it: Mapping) => textOf(it.id),
    (it: Mapping) => textOf(it.name),
    (it: Mapping) => JSON.stringify(Object.entries(it).sort(([a], [b]) => (a < b ? -1 : 1))),
    essence,
    kindOf,
  ];

  return pairUp(qualityRulesOf(before), qualityRulesOf(after), keys).flatMap(([old, fresh]) => {
    const sides = { path, before: old, after: fresh };
    const name = `the quality rule ${textOf((fresh ?? old)?.name) ?? kindOf(fresh ?? old ?? {})}`;
    if (!old || !fresh)
      return changeOf(
        sides,
        [`rule-${old ? 'removed' : 'added'}`, directionOf(!old, !fresh)],
        `${name} is ${old ? 'removed' : 'added'}`,
      );
    if (isSame(old, fresh)) return [];
    const direction = directionOfRule(old, fresh);
    const how = { none: 'reworded', tightens: 'stricter', loosens: 'weaker', both: 'moved', undetermined: 'changed' }[
      direction
    ];
    return changeOf(
      sides,
      [direction === 'none' ? 'documentation-changed' : 'rule-changed', direction],
      `${name} is ${how}`,
    );
  });
}

function directionOfRule(old: Mapping, fresh: Mapping): Direction {
  // A rule in words is nothing but its description.
  const isText = (old.metric ?? old.rule ?? old.query ?? old.implementation) === undefined;
  const valuesOf = (rule: Mapping) => valueAt(rule, 'arguments', 'validValues');
  const bare = (rule: Mapping) => ({
    ...without(rule, ...(isText ? [] : REMARKS), ...RANGE_OPERATORS),
    arguments: isMapping(rule.arguments) ? without(rule.arguments, 'validValues') : rule.arguments,
  });
  if (!isSame(bare(old), bare(fresh))) return 'undetermined';
  const values = diffSet({ path: [], before: valuesOf(old), after: valuesOf(fresh) }, '', { isAllowList: true }).map(
    ({ direction }) => direction,
  );
  const was = rangeOf(old);
  const is = rangeOf(fresh);
  if (!was || !is)
    return RANGE_OPERATORS.every((key) => isSame(old[key], fresh[key]))
      ? directionOf(values.includes('tightens'), values.includes('loosens'))
      : 'undetermined';
  // The library's metrics count things, so none goes below zero.
  const floor = old.metric === undefined ? -Infinity : 0;
  const from = Math.max(was[0], floor);
  const to = Math.max(is[0], floor);
  return directionOf(
    to > from || is[1] < was[1] || values.includes('tightens'),
    to < from || is[1] > was[1] || values.includes('loosens'),
  );
}

export function diffServiceLevels(before: Data | undefined, after: Data | undefined): ContractChange[] {
  const known = ({ property }: Mapping) =>
    SERVICE_LEVELS.find((names) => names.includes(textOf(property)?.toLowerCase() ?? ''));
  const nameOf = (level: Mapping) => known(level)?.[0] ?? textOf(level.property);
  const keys = [
    (it: Mapping) => textOf(it.id),
    (it: Mapping) => JSON.stringify([nameOf(it), it.element, it.driver, it.value]),
    (it: Mapping) => JSON.stringify([nameOf(it), it.element, it.driver]),
    nameOf,
  ];
  const shown = (level: Mapping | undefined) =>
    level && [level.value, level.unit].map(textOf).filter(Boolean).join(' ');

  return pairUp(mappingsIn(before), mappingsIn(after), keys).flatMap(([old, fresh]) => {
    const sides = { path: [], before: shown(old), after: shown(fresh) };
    const name = `the service level ${textOf((fresh ?? old)?.property) ?? ''}`;
    if (!old || !fresh)
      return fieldChange(sides, name, [`service-level-${old ? 'removed' : 'added'}`, directionOf(!old, !fresh)]);
    const rest = (level: Mapping) => ({ ...without(level, ...REMARKS, 'value', 'unit'), property: nameOf(level) });
    const isMoreStronger = known(old)?.[2];
    const strength = isSame([old.value ?? null, old.unit ?? null], [fresh.value ?? null, fresh.unit ?? null])
      ? 'none'
      : strengthOf({ path: [], before: old.value, after: fresh.value }, isMoreStronger ?? true, [old.unit, fresh.unit]);
    const direction = isMoreStronger === undefined && strength !== 'none' ? 'undetermined' : strength;
    const whole = { path: [], before: old, after: fresh };
    return [
      ...(direction === 'none' ? [] : [fieldChange(sides, name, ['service-level-changed', direction])]),
      ...(isSame(rest(old), rest(fresh))
        ? []
        : [changeOf(whole, ['service-level-changed', 'undetermined'], `the terms of ${name} are changed`)]),
    ];
  });
}
