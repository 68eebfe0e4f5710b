/** A component's contract, whether it is written Witboost's way or as ODCS. */
import { amountOf, RANGE_OPERATORS, rangeOf } from '../core/contracts/amounts.js';
import { isSame } from '../core/contracts/changes.js';
import { columnsOf } from '../core/contracts/columnsOf.js';
import { contractOf } from '../core/contracts/contractOf.js';
import { allowedValuesOf } from '../core/contracts/diffPromises.js';
import { freshnessColumnOf, freshnessLevelOf, promisedFreshness } from '../core/contracts/promisedFreshness.js';
import { type Promised, promisesOf } from '../core/contracts/promisesOf.js';
import { mappingsIn } from '../core/contracts/standards.js';
import { type Data, isMapping, type Mapping, textOf, valueAt } from '../core/yaml/data.js';
import type { Component, Fields } from './handler.js';

export type { Promised };

/** A count that must lie in a range. */
export interface Expectation {
  metric: 'nullValues' | 'duplicateValues' | 'invalidValues' | 'rowCount';
  column?: string;
  /** In place of `column`, those of a composite key. */
  key?: string[];
  allowed?: string[];
  least: number;
  most: number;
  isPercent: boolean;
  /** The id of the promise that it tests. */
  promise?: string;
}

const METRICS = ['nullValues', 'duplicateValues', 'invalidValues', 'rowCount'] as const;
const NONE = { least: 0, most: 0, isPercent: false };

/** Its columns, with `name`, `dataType`, `constraint` and the like. */
export function columnsIn(component: Component): Fields[] {
  return columnsOf(component as Mapping);
}

/** All that it promises. A check that lists their ids in its `promises` says that they are kept or broken. */
export function promisesIn(component: Component): Promised[] {
  return promisesOf(contractOf(component as Mapping));
}

/** What can be counted in its data: its constraints, and its quality rules from ODCS's library. */
export function expectationsOf(component: Component): Expectation[] {
  return expectationsOfObject(component, undefined);
}

/** The same for the object with this physical name, in a contract with several. If none has it, the first counts. */
export function expectationsOfObject(component: Component, name: string | undefined): Expectation[] {
  const contract = contractOf(component as Mapping);
  const objects = mappingsIn(contract.schema);
  const object = objects.find((it) => textOf(it.physicalName ?? it.name) === name) ?? objects[0] ?? {};
  const promises = promisesOf(contract).filter(
    (it) => it.object === (textOf(object.physicalName ?? object.name) ?? ''),
  );
  const idOf = (aspect: Promised['aspect'], column?: string) =>
    promises.find((it) => it.aspect === aspect && it.column === column)?.id;
  const properties = mappingsIn(object.properties);
  const keys = properties.filter(({ primaryKey }) => primaryKey === true);
  const ofColumns = properties.flatMap((property): Expectation[] => {
    const column = textOf(property.physicalName ?? property.name);
    const allowed = allowedValuesOf(property);
    const isUnique = property.unique === true || (keys.length === 1 && keys[0] === property);
    return [
      ...(property.required === true || keys.includes(property)
        ? [{ ...NONE, column, metric: 'nullValues' as const, promise: idOf('required', column) }]
        : []),
      ...(isUnique ? [{ ...NONE, column, metric: 'duplicateValues' as const, promise: idOf('unique', column) }] : []),
      ...(allowed
        ? [
            {
              ...NONE,
              column,
              allowed: textsOf(allowed),
              metric: 'invalidValues' as const,
              promise: idOf('values', column),
            },
          ]
        : []),
      ...rulesOf(property, column, promises).filter(
        (rule) => !allowed || rule.most > 0 || !isSame(rule.allowed, textsOf(allowed)),
      ),
    ];
  });
  const key = keys.flatMap(({ physicalName, name }) => textOf(physicalName ?? name) ?? []);
  const ofKey: Expectation[] =
    key.length > 1 ? [{ ...NONE, key, metric: 'duplicateValues', promise: idOf('key') }] : [];
  return [...ofColumns, ...ofKey, ...rulesOf(object, undefined, promises)];
}

/** How many seconds old its newest row may be, and the column that tells, if the contract names it. */
export function freshnessOf(component: Component): { seconds: number; column: string | undefined } | undefined {
  const milliseconds = promisedFreshness(component as Mapping);
  if (milliseconds === undefined) return undefined;
  return { seconds: milliseconds / 1000, column: freshnessColumnOf(component as Mapping) };
}

/** The service level that `freshnessOf` reads. */
export function freshnessPromiseOf(component: Component): Promised | undefined {
  return freshnessLevelOf(component as Mapping);
}

/** How a number breaks a quality rule's operators, such as `must be less than 5`. It is undefined if the rule has none. */
export function breachOfBounds(rule: Fields, value: number): string | false | undefined {
  const { mustNotBe, mustNotBeBetween } = rule as Mapping;
  const isWithin = (range: [number, number] | undefined) => range && value >= range[0] && value <= range[1];
  const allowed = isWithin(rangeOf(rule as Mapping));
  const forbidden = [rangeOf({ mustBe: mustNotBe }), rangeOf({ mustBeBetween: mustNotBeBetween })].map(isWithin);
  if ([allowed, ...forbidden].every((it) => it === undefined)) return undefined;
  if (allowed !== false && !forbidden.includes(true)) return false;
  return [...RANGE_OPERATORS, 'mustNotBe', 'mustNotBeBetween']
    .filter((operator) => rule[operator] != null)
    .map((operator) => `${operator.replaceAll(/[A-Z]/g, ' $&').toLowerCase()} ${[rule[operator]].flat().join(' and ')}`)
    .join(' and ');
}

function textsOf(values: Data[]): string[] {
  return values
    .filter((it) => it !== null)
    .map((it) => (typeof it === 'string' ? it : (textOf(it) ?? JSON.stringify(it))));
}

function rulesOf({ quality }: Mapping, column: string | undefined, promises: Promised[]): Expectation[] {
  return mappingsIn(quality).flatMap((rule) => {
    const metric = METRICS.find((it) => it === (rule.metric ?? rule.rule));
    const range = rangeOf(rule);
    const values = valueAt(rule, 'arguments', 'validValues');
    const allowed = Array.isArray(values) ? textsOf(values) : undefined;
    const canRun = metric === 'rowCount' || (column !== undefined && (metric !== 'invalidValues' || allowed));
    // A count that leaves out some of a rule's terms does not show that the rule is kept.
    const isWhole =
      Object.keys(isMapping(rule.arguments) ? rule.arguments : {}).every((name) => name === 'validValues') &&
      rule.mustNotBe === undefined &&
      rule.mustNotBeBetween === undefined;
    const promise = isWhole ? promises.find(({ source }) => source === rule)?.id : undefined;
    return metric && range && canRun
      ? { metric, column, allowed, least: range[0], most: range[1], isPercent: rule.unit === 'percent', promise }
      : [];
  });
}

/** `10s`, `1 hour` or `PT5M` in seconds. */
export function secondsIn(duration: unknown): number | undefined {
  const amount = typeof duration === 'string' ? amountOf(duration) : undefined;
  return amount?.unit === 's' ? amount.value : undefined;
}
