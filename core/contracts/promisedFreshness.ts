import { type Mapping, textOf } from '../yaml/data.js';
import { amountOf } from './amounts.js';
import { contractOf } from './contractOf.js';
import { type Promised, promisesOf } from './promisesOf.js';

const NAMES = ['freshness', 'latency', 'ly'];

/** The service level that says how old a component's data may be. Witboost calls it `timeliness`. */
export function freshnessLevelOf(component: Mapping): Promised | undefined {
  const levels = promisesOf(contractOf(component)).filter(({ aspect }) => aspect === 'sla');
  return NAMES.flatMap((name) => levels.filter(({ source }) => source?.property === name))[0];
}

/** How many milliseconds old a port's data may be, if its contract says. */
export function promisedFreshness(component: Mapping): number | undefined {
  const level = freshnessLevelOf(component)?.source;
  const amount = amountOf(level?.value, level?.unit);
  return amount?.unit === 's' ? amount.value * 1000 : undefined;
}

/** The column whose latest value tells the data's age, if the contract names one. */
export function freshnessColumnOf(component: Mapping): string | undefined {
  return textOf(freshnessLevelOf(component)?.source?.element)?.replace(/.*\./, '');
}
