import type { Difference } from '../../../adapters-sdk/index.js';
import { isAlike } from '../migration/compare.js';
import type { Deployed } from '../migration/record.js';
import { quote } from '../names.js';
import { replaceColumns } from '../sql/parse.js';
import { KINDS } from '../structure/item.js';

const ROOTS = {
  table: 'tables',
  view: 'views',
  'materialized view': 'views',
  type: 'types',
  function: 'functions',
  sequence: 'sequences',
};
const OF_COLUMN = { 'not null': 'notNull', default: 'default', identity: 'identity' };
const PARTS = {
  constraint: 'constraints',
  'domain check': 'constraints',
  index: 'indexes',
  trigger: 'triggers',
  policy: 'policies',
  rule: 'rules',
  statistics: 'statistics',
};

/** How `found` differs from `expected`, in the words of a drift check. What belongs to something that is missing is left out. */
export function differencesOf(expected: Deployed[], found: Deployed[]): Difference[] {
  const wanted = new Map(expected.map((item) => [item.key, item]));
  const present = new Map(found.map((item) => [item.key, item]));
  const all = new Map([...present, ...wanted]);
  const isOnBothSides = (key: string) => wanted.has(key) && present.has(key);
  const rank = ({ kind, key }: Deployed) =>
    kind in OF_COLUMN || kind === 'column'
      ? KINDS.indexOf('column') + Number(!wanted.has(key) && kind === 'column') / 2
      : KINDS.indexOf(kind);

  return [...all.values()]
    .sort((a, b) => a.root.localeCompare(b.root) || rank(a) - rank(b))
    .flatMap((item) => {
      const before = wanted.get(item.key);
      const after = present.get(item.key);
      const column = item.kind in OF_COLUMN ? item.key.replace(item.kind, 'column') : item.root;
      const isMoot = [item.root, column].some((key) => key !== item.key && all.has(key) && !isOnBothSides(key));
      if (isMoot || (before && after && isAlike(before, after))) return [];
      const path = pathOf(item, all.get(item.root) ?? item);
      if (item.kind === 'not null') return { path, expected: before !== undefined, found: after !== undefined };
      const isChanged = before !== undefined && after !== undefined;
      const detail =
        !isChanged || item.key !== item.root ? (isChanged && item.kind === 'column' ? ['type'] : []) : ['definition'];
      return {
        path: [...path, ...detail],
        expected: before && textOf(before, isChanged),
        found: after && textOf(after, isChanged),
      };
    });
}

function pathOf({ kind, name, variety, key }: Deployed, root: Deployed): string[] {
  const at = [ROOTS[root.kind as keyof typeof ROOTS], root.name];
  if (key === root.key) return at;
  if (kind === 'column') return [...at, 'columns', name];
  if (kind in OF_COLUMN) return [...at, 'columns', name, OF_COLUMN[kind as keyof typeof OF_COLUMN]];
  if (variety === 'primary key' || variety === 'unique') return [...at, 'keys'];
  if (kind in PARTS) return [...at, PARTS[kind as keyof typeof PARTS], name];
  return kind === 'comment' ? [...at, 'comments', name] : [...at, kind === 'row security' ? 'rowSecurity' : 'ownedBy'];
}

function textOf({ kind, key, root, variety, definition, isDormant }: Deployed, isChanged: boolean): string {
  if (key === root && !isChanged) return `a ${kind}`;
  if (kind === 'table') return definition || 'a plain table';
  if (variety === 'primary key' || variety === 'unique')
    return definition.replace(/\(.*?\)/, (columns) => replaceColumns(columns, quote));
  const state = { trigger: ' (disabled)', index: ' (invalid)' }[kind as string];
  return isDormant ? definition + (state ?? '') : definition;
}
