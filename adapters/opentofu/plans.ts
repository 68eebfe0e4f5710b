/** Reads OpenTofu's plans, in their JSON form. */
import { isDeepStrictEqual } from 'node:util';
import type { Difference } from '../../adapters-sdk/index.js';
import { HIDDEN, hide, isCollection, markAt, sensitiveTextsIn } from './secrets.js';

interface Change {
  actions: string[];
  before?: unknown;
  after?: unknown;
  after_unknown?: unknown;
  before_sensitive?: unknown;
  after_sensitive?: unknown;
}

export interface ResourceChange {
  address: string;
  type: string;
  change: Change;
}

export interface Plan {
  variables?: Record<string, { value: unknown }>;
  resource_changes?: ResourceChange[];
  output_changes?: Record<string, Change>;
}

const WORDS = { create: 'add', update: 'change', delete: 'destroy' };

/** The resources that it would act on. A replacement has both `delete` and `create`. */
export function resourcesTo(plan: Plan, ...actions: string[]): ResourceChange[] {
  return (plan.resource_changes ?? []).filter(({ change }) => change.actions.some((it) => actions.includes(it)));
}

/** Such as `1 to add, 0 to change, 0 to destroy`, or nothing for a plan that changes nothing. */
export function summaryOf(plan: Plan): string | undefined {
  const changes = [
    ...(plan.resource_changes ?? []).map(({ change }) => change),
    ...Object.values(plan.output_changes ?? {}),
  ];
  if (changes.every(({ actions }) => actions.includes('no-op'))) return undefined;
  return Object.entries(WORDS)
    .map(([action, word]) => `${resourcesTo(plan, action).length} to ${word}`)
    .join(', ');
}

/** An entry of `disposable` is a resource's type, its address, or the address of a module that holds it. */
export function isDisposable({ address, type }: ResourceChange, disposable: string[]): boolean {
  const isWithin = (entry: string) =>
    address === entry || address.startsWith(`${entry}.`) || address.startsWith(`${entry}[`);
  return disposable.some((entry) => entry === type || isWithin(entry));
}

export function secretsOfPlan({ resource_changes: resources = [], output_changes: outputs = {} }: Plan): string[] {
  return [...resources.map(({ change }) => change), ...Object.values(outputs)].flatMap((change) => [
    ...sensitiveTextsIn(change.before, change.before_sensitive),
    ...sensitiveTextsIn(change.after, change.after_sensitive),
  ]);
}

/** What a plan with the deployed variables would change is what has drifted: it finds `before`, and expects `after`. */
export function differencesOf(plan: Plan, secrets: ReadonlySet<string>): Difference[] {
  return resourcesTo(plan, ...Object.keys(WORDS)).flatMap(({ address, type, change }): Difference[] => {
    const path = ['resources', hide(address, secrets)];
    if (!change.before) return [{ path, expected: type }];
    if (!change.after) return [{ path, found: type }];
    const attributes = compare(change, path, secrets);
    if (attributes.length > 0) return attributes;
    return [
      { path, expected: 'as deployed', found: change.actions.includes('delete') ? 'to be replaced' : 'to be updated' },
    ];
  });
}

function compare(
  change: Omit<Change, 'actions'>,
  path: Difference['path'],
  secrets: ReadonlySet<string>,
): Difference[] {
  const { before, after } = change;
  if (change.after_unknown === true || isDeepStrictEqual(before, after)) return [];
  const isSensitive = change.before_sensitive === true || change.after_sensitive === true;
  if (isSensitive) return [{ path, expected: HIDDEN, found: `another ${HIDDEN}` }];
  if (!isCollection(before) || !isCollection(after)) {
    const expected = shown(after, change.after_sensitive, secrets);
    const found = shown(before, change.before_sensitive, secrets);
    return [{ path, expected, found }];
  }

  return [...new Set([...Object.keys(after), ...Object.keys(before)])].flatMap((key) => {
    const inner = {
      before: before[key],
      after: after[key],
      after_unknown: markAt(change.after_unknown, key),
      before_sensitive: markAt(change.before_sensitive, key),
      after_sensitive: markAt(change.after_sensitive, key),
    };
    return compare(inner, [...path, Array.isArray(after) ? Number(key) : key], secrets);
  });
}

function shown(value: unknown, marks: unknown, secrets: ReadonlySet<string>): unknown {
  if (marks === true) return HIDDEN;
  if (typeof value === 'string') return hide(value, secrets);
  if (!isCollection(value)) return value ?? undefined;
  const entries = Object.entries(value).map(([key, item]) => [key, shown(item, markAt(marks, key), secrets)] as const);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
