import type { Dependent, Hazard } from '../../../adapters-sdk/index.js';
import type { Item } from '../structure/item.js';

export interface Step {
  statement: string;
  /** What it is about, which also tells in which schema it runs. */
  item: Item;
  hazards: Hazard[];
  note?: string;
  drops?: string[];
  dependents?: Dependent[];
  /** The columns and constraints that the live rows must fit for it to succeed. */
  demands?: Item[];
  violations?: number;
  /** It drops its item, for good or not, and can take CASCADE. */
  isDrop?: boolean;
  /** It is about roles, which a rehearsal does not have. */
  isAboutRoles?: boolean;
  /** It builds this index outside a transaction. */
  concurrentIndex?: string;
  /** It is an UPDATE of this table that runs a few pages at a time. */
  batches?: { table: string; set: string; where: string };
  /** It is a count, and ends the deployment with this message unless that is 0. */
  refusal?: string;
}

/** Steps that run in one transaction, or a single one that cannot run in any. */
export type Stage = Step[];

export interface Migration {
  stages: Stage[];
  /** The one of them that renames and converts. The record changes with it. */
  main: Stage;
  /** The tables and views that `main` takes exclusive locks on, as they are called before it. */
  locks: Item[];
}

/** Of a statement that holds its table's lock for as long as it reads all rows. */
export const SCANNING: Hazard[] = ['blocks-writers', 'blocks-readers'];
export const REWRITING: Hazard[] = ['rewrites-table', ...SCANNING];

export function stepOf(item: Item, statement: string, more: Partial<Step> = {}): Step {
  return { item, statement, hazards: [], ...more };
}
