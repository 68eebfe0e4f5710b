/** The PATCH of RFC 7644, section 3.5.2, with the liberties that Entra ID and Okta take. */
import { InputError } from '../errors.js';
import { refuseOver, type RequestLimits } from '../requestLimits.js';
import { equalitiesIn, matches } from './matches.js';
import { type Filter, parseFilter } from './parseFilter.js';
import { attributeOf, booleanOf, isResource, keyIn, type Resource, stepsOf, textIn } from './resource.js';

const VERBS = ['add', 'replace', 'remove'] as const;

interface Change {
  verb: (typeof VERBS)[number];
  value: unknown;
  /** Chooses among the values of a multi-valued attribute. `part` then names an attribute of those. */
  filter?: Filter;
  part?: string;
}

/** `name.givenName`, or `emails[type eq "work"].value`. */
const PATH = /^(?<attribute>[a-z][\w:.-]*)(?:\[(?<filter>.+)\](?:\.(?<part>[\w$-]+))?)?$/is;
const MOST_STEPS = 3;
const MULTI_VALUED = ['members', 'emails', 'phonenumbers', 'addresses', 'roles', 'entitlements', 'ims', 'photos'];

export function patched(resource: Resource, operations: unknown, limits: RequestLimits): Resource {
  if (!Array.isArray(operations) || !operations.every(isResource))
    throw new InputError('A PATCH needs a list of "Operations"', { code: 'invalidSyntax' });
  // Each operation copies what it changes, and so does each attribute in its value.
  const terms = operations
    .map((it) => attributeOf(it, 'value'))
    .map((it) => (isResource(it) && Object.keys(it).length) || 1);
  refuseOver(
    limits,
    'requestTerms',
    'The patch',
    terms.reduce((sum, count) => sum + count, 0),
  );
  return operations.reduce(applied, resource);
}

function applied(resource: Resource, operation: Resource): Resource {
  const op = textIn(operation, 'op') ?? '';
  const verb = VERBS.find((it) => it === op.toLowerCase());
  const path = textIn(operation, 'path');
  const value = attributeOf(operation, 'value');
  if (!verb) throw new InputError(`The operation "${op}" is not add, replace or remove`, { code: 'invalidSyntax' });
  if (verb !== 'remove' && value === undefined)
    throw new InputError(`The operation "${op}" needs a value`, { code: 'invalidValue' });
  if (path !== undefined) return changedAt(resource, path, { verb, value });

  if (verb === 'remove') throw new InputError('The operation "remove" needs a path', { code: 'noTarget' });
  if (!isResource(value))
    throw new InputError(`Without a path, the value of "${op}" must be an object`, { code: 'invalidValue' });
  return Object.entries(value).reduce(
    (current, [at, given]) => changedAt(current, at, { verb, value: given }),
    resource,
  );
}

function changedAt(resource: Resource, path: string, change: Change): Resource {
  const { attribute = '', filter, part } = PATH.exec(path)?.groups ?? {};
  const steps = stepsOf(attribute);
  if (steps.includes('') || steps.length > MOST_STEPS)
    throw new InputError(`The path "${path}" cannot be read`, { code: 'invalidPath' });
  if (steps.join('.').toLowerCase() === 'id' && change.value !== resource.id)
    throw new InputError('An id cannot be changed', { code: 'mutability' });
  return changedIn(resource, steps, {
    ...change,
    filter: filter === undefined ? undefined : parseFilter(filter),
    part,
  });
}

function changedIn(resource: Resource, [name = '', ...below]: string[], change: Change): Resource {
  const old = attributeOf(resource, name) ?? (MULTI_VALUED.includes(name.toLowerCase()) ? [] : undefined);
  if (old === undefined && change.verb === 'remove') return resource;
  const within = (item: unknown) => changedIn(isResource(item) ? item : {}, below, change);

  let next: unknown;
  if (below.length > 0) next = Array.isArray(old) && old.length > 0 ? old.map(within) : within(old);
  else if (change.filter) next = changedMatches([old].flat().filter(isResource), change.filter, change);
  else next = Array.isArray(old) ? changedList(old, change) : changedValue(old, change);
  if (Array.isArray(old) && next !== undefined) next = withOnePrimary([next].flat(), old);
  return { ...resource, [keyIn(resource, name)]: next };
}

/** A complex value keeps the parts that the change does not name. */
function changedValue(old: unknown, { verb, value }: Change): unknown {
  if (verb === 'remove' || value === null) return undefined;
  if (!isResource(old) || !isResource(value)) return value;
  return { ...old, ...Object.fromEntries(Object.entries(value).map(([name, part]) => [keyIn(old, name), part])) };
}

/** Entra ID names the members to remove in `value`, and the RFC in a filter. */
function changedList(old: unknown[], { verb, value }: Change): unknown[] {
  const given = value === undefined || value === null ? [] : [value].flat();
  if (verb === 'replace') return given;
  if (verb === 'remove' && (value === undefined || value === null)) return [];
  const identityOf = (item: unknown) => JSON.stringify((isResource(item) && attributeOf(item, 'value')) || item);
  const named = new Set(given.map(identityOf));
  const others = old.filter((item) => !named.has(identityOf(item)));
  return verb === 'add' ? [...others, ...given] : others;
}

/** Where nothing matches, the value is added: Entra ID sets a first address by replacing `emails[type eq "work"].value`. */
function changedMatches(items: Resource[], filter: Filter, { verb, value, part }: Change): unknown[] {
  const change = (item: Resource) =>
    part === undefined ? changedValue(item, { verb, value }) : changedIn(item, [part], { verb, value });
  if (verb === 'remove' || items.some((item) => matches(item, filter)))
    return items.flatMap((item) => (matches(item, filter) ? (change(item) ?? []) : item));

  const fresh = Object.fromEntries(equalitiesIn(filter));
  if (!matches(fresh, filter)) throw new InputError("Nothing matches the path's filter", { code: 'noTarget' });
  return [...items, change(fresh) ?? []].flat();
}

/** A value that has become primary takes that from the others. */
function withOnePrimary(items: unknown[], before: unknown[]): unknown[] {
  const isPrimary = (item: unknown): item is Resource =>
    isResource(item) && booleanOf(attributeOf(item, 'primary')) === true;
  const old = new Set(before.filter(isPrimary));
  const chosen = items.find((item) => isPrimary(item) && !old.has(item));
  if (!chosen) return items;
  return items.map((item) =>
    item !== chosen && isPrimary(item) ? { ...item, [keyIn(item, 'primary')]: false } : item,
  );
}
