import { assertNever } from '../assertNever.js';
import type { Filter, Literal, Operator } from './parseFilter.js';
import { attributeOf, isResource, type Resource } from './resource.js';

/** All other text is compared without its case. */
const CASE_EXACT = ['id', 'externalid'];

export function matches(resource: Resource, filter: Filter): boolean {
  switch (filter.type) {
    case 'and':
      return filter.filters.every((part) => matches(resource, part));
    case 'or':
      return filter.filters.some((part) => matches(resource, part));
    case 'not':
      return !matches(resource, filter.filter);
    case 'present':
      return valuesAt(resource, filter.steps).length > 0;
    case 'some':
      return valuesAt(resource, filter.steps).some((item) => isResource(item) && matches(item, filter.filter));
    case 'compare': {
      const { steps, operator, value } = filter;
      const found = valuesAt(resource, steps).map((item) => (isResource(item) ? attributeOf(item, 'value') : item));
      if (value === null) return (found.length === 0) === (operator === 'eq');
      if (found.length === 0) return operator === 'ne';
      const isExact = CASE_EXACT.includes(steps.join('.').toLowerCase());
      return found.some((item) => compare(comparable(item, isExact), operator, comparable(value, isExact)));
    }
    default:
      return assertNever(filter);
  }
}

/** What every match must have, such as `username` or `emails.value`. The attributes' names are in lower case. */
export function equalitiesIn(filter: Filter, above: string[] = []): [attribute: string, value: Literal][] {
  if (filter.type === 'and') return filter.filters.flatMap((part) => equalitiesIn(part, above));
  if (filter.type === 'some') return equalitiesIn(filter.filter, [...above, ...filter.steps]);
  if (filter.type !== 'compare' || filter.operator !== 'eq') return [];
  return [[[...above, ...filter.steps].join('.').toLowerCase(), filter.value]];
}

export function isAbout(filter: Filter, attribute: string): boolean {
  if ('steps' in filter) return filter.steps[0]?.toLowerCase() === attribute;
  return ('filter' in filter ? [filter.filter] : filter.filters).some((part) => isAbout(part, attribute));
}

/** Entra ID asks for `manager` without the URN of its extension. */
function valuesAt(resource: Resource, steps: string[]): unknown[] {
  const extensions = Object.entries(resource).filter(([key]) => key.startsWith('urn:'));
  let values: unknown[] = [resource, ...extensions.map(([, attributes]) => attributes)];
  for (const step of steps) values = values.filter(isResource).flatMap((item) => attributeOf(item, step));
  return values.filter((value) => value !== undefined && value !== null && value !== '');
}

function comparable(value: unknown, isExact: boolean): unknown {
  if (typeof value === 'boolean') return String(value);
  return typeof value === 'string' && !isExact ? value.toLowerCase() : value;
}

function compare(found: unknown, operator: Operator, wanted: unknown): boolean {
  if (operator === 'eq' || operator === 'ne') return (found === wanted) === (operator === 'eq');
  if (typeof found === 'number' && typeof wanted === 'number') return isInOrder(found - wanted, operator);
  if (typeof found !== 'string' || typeof wanted !== 'string') return false;
  if (operator === 'co') return found.includes(wanted);
  if (operator === 'sw') return found.startsWith(wanted);
  if (operator === 'ew') return found.endsWith(wanted);
  const areTimes = [found, wanted].every((text) => /^\d{4}-\d\d-\d\dt/.test(text));
  if (areTimes) return isInOrder(Date.parse(found.toUpperCase()) - Date.parse(wanted.toUpperCase()), operator);
  return isInOrder(Number(found > wanted) - Number(found < wanted), operator);
}

function isInOrder(difference: number, operator: Operator): boolean {
  if (difference === 0) return operator === 'ge' || operator === 'le';
  return (difference > 0 && ['gt', 'ge'].includes(operator)) || (difference < 0 && ['lt', 'le'].includes(operator));
}
