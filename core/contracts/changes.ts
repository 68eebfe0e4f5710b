/** The words in which a change of a contract is told. */
import { addTo } from '../addTo.js';
import { formatPath, type Finding } from '../findings.js';
import { shorten } from '../redact.js';
import { type Data, isMapping, NumberLiteral, textOf } from '../yaml/data.js';
import type { ContractChange } from './schemas.js';

export type Direction = ContractChange['direction'];
export type Grade = ContractChange['consumer'];

/** What each direction means for those who read the data, and for those who must supply it. */
const GRADES: Record<Direction, [Grade, Grade]> = {
  none: ['safe', 'safe'],
  tightens: ['safe', 'breaking'],
  loosens: ['breaking', 'safe'],
  both: ['breaking', 'breaking'],
  undetermined: ['review', 'review'],
};

export interface Sides {
  /** The names of the object and the columns that lead to it. */
  path: string[];
  before?: Data;
  after?: Data;
}

export function changeOf(
  { path, before, after }: Sides,
  [type, direction]: [string, Direction],
  what: string,
): ContractChange {
  const [consumer, producer] = GRADES[direction];
  return {
    type,
    path,
    direction,
    consumer,
    producer,
    message: path.length > 0 ? `${formatPath(path)}: ${what}` : what,
    before,
    after,
  };
}

/** A change of one field's value. */
export function fieldChange(sides: Sides, field: string, grading: [string, Direction]): ContractChange {
  const show = (value: Data | undefined) => shorten(JSON.stringify(value), 80);
  const { before, after } = sides;
  const how =
    before === undefined
      ? `is now ${show(after)}`
      : after === undefined
        ? `was ${show(before)}, and is gone`
        : `goes from ${show(before)} to ${show(after)}`;
  return changeOf(sides, grading, `${field} ${how}`);
}

export function directionOf(tightens: boolean, loosens: boolean): Direction {
  return tightens && loosens ? 'both' : tightens ? 'tightens' : loosens ? 'loosens' : 'none';
}

/** The order of keys and the spelling of numbers do not count, and nothing is the same as an empty value. */
export function isSame(a: Data | undefined, b: Data | undefined): boolean {
  if (a === b || (isNothing(a) && isNothing(b))) return true;
  if (a instanceof NumberLiteral || b instanceof NumberLiteral) return digitsOf(a) === digitsOf(b);

  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  return isMapping(a) && isMapping(b) && [...Object.keys(a), ...Object.keys(b)].every((key) => isSame(a[key], b[key]));
}

function digitsOf(value: Data | undefined): string | undefined {
  return textOf(value)?.replace(/\.0*$|(\.\d*?)0+$/, '$1');
}

function isNothing(value: Data | undefined): boolean {
  return (
    value == null ||
    (Array.isArray(value) ? value.length === 0 : isMapping(value) && Object.values(value).every(isNothing))
  );
}

/** Pairs the items of two lists by the first of `keys` on which they agree, and never by position. */
export function pairUp<Item>(
  before: Item[],
  after: Item[],
  keys: ((item: Item) => string | undefined)[],
): [Item | undefined, Item | undefined][] {
  const partners = new Map<Item, Item>();
  const free = new Set(after);
  for (const keyOf of keys) {
    const candidates = new Map<string | undefined, Item[]>();
    for (const item of free) addTo(candidates, keyOf(item), item);
    for (const item of before.filter((it) => !partners.has(it) && keyOf(it) !== undefined)) {
      const partner = candidates.get(keyOf(item))?.shift();
      if (partner && free.delete(partner)) partners.set(item, partner);
    }
  }
  return [
    ...before.map((item): [Item, Item | undefined] => [item, partners.get(item)]),
    ...[...free].map((item): [undefined, Item] => [undefined, item]),
  ];
}

export function worstOf(
  changes: readonly ContractChange[],
  side: 'consumer' | 'producer' = 'consumer',
): Grade | 'unchanged' {
  return (
    (['breaking', 'review', 'safe'] as const).find((grade) => changes.some((change) => change[side] === grade)) ??
    'unchanged'
  );
}

/** The least version that says what the changes are. */
export function nextVersion(version: string | undefined, changes: readonly ContractChange[]): string | undefined {
  const [major, minor = 0, patch = 0] =
    /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?/
      .exec(version ?? '')
      ?.slice(1)
      .map((it: string | undefined) => Number(it ?? 0)) ?? [];
  if (major === undefined || changes.length === 0) return undefined;
  if (worstOf(changes) === 'breaking') return `${major + 1}.0.0`;
  return changes.every(({ type }) => type === 'documentation-changed')
    ? `${major}.${minor}.${patch + 1}`
    : `${major}.${minor + 1}.0`;
}

/** The code of a plan's finding about a breaking change. */
export const BREAKING = 'contract.breaking';

export function isUnacknowledged({ code, severity }: Finding): boolean {
  return code === BREAKING && severity === 'error';
}
