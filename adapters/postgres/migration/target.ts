/** What a schema is to hold after a storage's deployment: what is described, and whatever may not go. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { needsIn, partsIn, reach } from '../structure/graph.js';
import { holdsData, isRoot, type Item, itemKey, itemsOf, type Structure, UNDESCRIBABLE } from '../structure/item.js';
import type { StorageRecord } from './record.js';

export interface Situation {
  current: Structure;
  wanted: Structure;
  record: StorageRecord;
  /** The keys of the tables, views, types and functions that the storage has, or is to have. */
  roots: Set<string>;
  /** The keys of the tables that a list of columns describes, which says nothing of comments. */
  listed: Set<string>;
  hasDdl: boolean;
  isAdopted: boolean;
  /** The keys of the roots that this deployment adopts. */
  arriving: Set<string>;
  removeData: boolean;
  mendDrift: boolean;
}

export interface Target {
  structure: Map<string, Item>;
  kept: string[];
  inherited: string[];
  warnings: Problem[];
}

type Fate = 'goes' | 'is kept' | 'is inherited' | 'is hand-made' | 'stays';

export function targetOf(situation: Situation): Target {
  const { current, wanted, roots, record } = situation;
  const structure = new Map(current);
  for (const item of wanted.values()) {
    const before = current.get(item.key);
    const owner = before?.owner ?? item.owner;
    structure.set(item.key, {
      ...item,
      owner,
      origin: before?.origin,
      grants: before?.grants,
      isPopulated: before?.isPopulated,
    });
  }

  const fateOf = judge(situation);
  const fates = new Map(
    itemsOf(current, ({ key, root }) => roots.has(root) && !wanted.has(key)).map((item) => [item, fateOf(item)]),
  );
  for (const [item, fate] of fates) if (fate === 'goes') structure.delete(item.key);

  // What stays with its data needs its types, and a table that stays needs its defaults' sequences and functions.
  const staying = itemsOf(
    structure,
    (item) => !wanted.has(item.key) && (holdsData(item) || fates.get(item) === 'is kept'),
  );
  const needsOf = needsIn(current);
  const partsOf = partsIn(current);
  for (const needed of reach(staying, (item) => needsOf(item).filter(({ key }) => !wanted.has(key)))) {
    if (structure.has(needed.key)) continue;
    for (const item of [needed, ...partsOf(needed)]) {
      structure.set(item.key, item);
      fates.set(item, 'is kept');
    }
  }

  const having = (wantedFate: Fate) => [...fates].filter(([, fate]) => fate === wantedFate).map(([item]) => item);
  const newlyKept = having('is kept').filter(
    (item) => !record.kept.includes(item.key) && holdsData(item) && (isRoot(item) || wanted.has(item.root)),
  );
  return {
    structure,
    kept: having('is kept').map(({ key }) => key),
    inherited: [...having('is inherited').map(({ key }) => key), ...record.inherited.filter((key) => wanted.has(key))],
    warnings: [
      ...newlyKept.map(({ key }) => ({
        message: `The ${key} is no longer described, and stays with its data`,
        solution: 'To drop it, deploy with --force --remove-data.',
      })),
      ...having('is hand-made').map((item) => ({
        message: `The ${item.key} was made by hand, and stays`,
        solution: `${UNDESCRIBABLE.includes(item.kind) ? 'No product can describe it, so it is drift. Remove' : 'Describe it, or remove'} it with: meshwright drift --redeploy${holdsData(item) ? ' --remove-data' : ''}`,
      })),
    ],
  };
}

/** What becomes of an item that is there and not described. */
function judge({ current, wanted, record, listed, hasDdl, isAdopted, arriving, removeData, mendDrift }: Situation) {
  const described = new Set(record.described);
  const kept = new Set(record.kept);
  const inherited = new Set(record.inherited);
  const wasOurs = ({ key }: Item) => described.has(key) || kept.has(key);
  // Mending a drift drops what was added by hand, and never what a deployment has kept.
  const mayLose = (item: Item) => removeData && !(mendDrift && wasOurs(item));
  const servesWantedColumn = ({ name }: Item) =>
    current.get(itemKey('sequence owner', name))?.needs.some((key) => wanted.get(key)?.kind === 'column');

  function ofWhole(item: Item, root: Item): Fate {
    if (isAdopted && (root.kind === 'table' || !hasDdl)) return 'stays';
    if (!holdsData(root) || mayLose(root) || (root.kind === 'sequence' && servesWantedColumn(root))) return 'goes';
    // These would hold up changes to the rows of other tables.
    return item.variety === 'foreign key' || item.kind === 'trigger' ? 'goes' : 'is kept';
  }

  function ofPart(item: Item, root: Item): Fate {
    if (wanted.get(root.key)?.partition && !root.partition) return 'stays';
    if (arriving.has(root.key) && item.kind !== 'column') return 'is inherited';
    if (inherited.has(item.key) && !(hasDdl && described.has(item.key))) return 'is inherited';
    if (holdsData(item)) return mayLose(item) ? 'goes' : wasOurs(item) ? 'is kept' : 'is hand-made';
    if (item.kind === 'not null' || wasOurs(item)) return 'goes';
    if (item.kind === 'comment' && listed.has(root.key)) return 'stays';
    return mendDrift ? 'goes' : 'is hand-made';
  }

  return (item: Item): Fate => {
    const root = current.get(item.root) ?? item;
    return wanted.has(root.key) ? ofPart(item, root) : ofWhole(item, root);
  };
}
