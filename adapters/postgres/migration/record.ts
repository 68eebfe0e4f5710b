/** What the adapter remembers of a storage between deployments. The lists hold the keys of items. */
import type { Item } from '../structure/item.js';
import { emptyJournal, type Journal } from './journal.js';

export interface StorageRecord {
  kind: 'storage';
  /** The schema from which it has adopted, if it has. */
  home?: string;
  /** The search path under which `deployed` is spelled. */
  schemas: string[];
  /** What the component has described, and so may drop when it no longer does. */
  described: string[];
  /** What has left the description, and stays for the sake of its data. */
  kept: string[];
  /** What adopted tables had beside the description, and goes on being their owner's. */
  inherited: string[];
  /** The roles that could read or write an adopted relation before, and still may. */
  earlierAccess: Record<string, string[]>;
  /** The described items as the last whole deployment left them. Drift is a difference from these. */
  deployed: Deployed[];
  journal: Journal;
  /** What its contract says, and its tables need not fit. It is undefined until a deployment has recorded it. */
  leniency?: Record<string, string>;
}

export type Deployed = Pick<
  Item,
  'key' | 'kind' | 'name' | 'parent' | 'root' | 'definition' | 'address' | 'isDormant' | 'variety'
>;

export function emptyRecord(): StorageRecord {
  return {
    kind: 'storage',
    schemas: [],
    described: [],
    kept: [],
    inherited: [],
    earlierAccess: {},
    deployed: [],
    journal: emptyJournal(),
  };
}

export function asDeployed({ key, kind, name, parent, root, definition, address, isDormant, variety }: Item): Deployed {
  return { key, kind, name, parent, root, definition, address, isDormant, variety };
}

/** The same record, after items have got other keys. */
export function withKeys(record: StorageRecord, newKeyOf: (key: string) => string): StorageRecord {
  return {
    ...record,
    described: record.described.map(newKeyOf),
    kept: record.kept.map(newKeyOf),
    inherited: record.inherited.map(newKeyOf),
    earlierAccess: Object.fromEntries(
      Object.entries(record.earlierAccess).map(([key, roles]) => [newKeyOf(key), roles]),
    ),
  };
}
