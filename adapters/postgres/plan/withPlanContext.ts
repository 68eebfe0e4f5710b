import type { Component } from '../../../adapters-sdk/index.js';
import type { Request } from '../adapter.js';
import { adoptionsOf } from '../adoption/ledger.js';
import { readRecords } from '../database/records.js';
import type { Workspace } from '../database/workspace.js';
import type { Product } from '../describe/product.js';
import type { StorageRecord } from '../migration/record.js';
import { type Scratch, withScratch } from '../rehearsal/scratch.js';
import type { Settings } from '../settings.js';
import type { Past } from '../storage/recordOf.js';
import { IndexedStructure } from '../structure/IndexedStructure.js';
import { readLive } from './readLive.js';

export interface PlanContext extends Past {
  space: Workspace;
  scratch: Scratch;
  product: Product;
  settings: Settings;
  previousProduct: Component | undefined;
  removeData: boolean;
  mendDrift: boolean;
  mendAccess: boolean;
  rollback: boolean;
  /** What a plan that was reviewed has named, if this is its deployment. */
  reviewed?: { drops: string[] };
}

export interface Subject {
  space: Workspace;
  request: Request;
  product: Product;
  settings: Settings;
  /** Reads these relations alone, and no records. That is enough to add tables to a large product. */
  only?: string[];
}

/** Reads what is live and what is remembered of it, and opens a scratch schema for as long as `work` takes. */
export async function withPlanContext<Result>(
  { space, request, product, settings, only }: Subject,
  work: (context: PlanContext) => Promise<Result>,
): Promise<Result> {
  const { removeData, reviewed, mendDrift = false, mendAccess = false, rollback = false } = request;
  const live = new IndexedStructure((await readLive(space, product.homes, only)).values());
  const records = only ? new Map<string, StorageRecord>() : await readRecords<StorageRecord>(space, 'storage');
  const adoptions = await adoptionsOf(space.admin, space.schema);
  // It is as large as the descriptor, and matters only for what has no record.
  const isRecorded = product.storages.every(({ key }) => records.has(key));
  const previousProduct = isRecorded || only ? undefined : request.previousProduct;
  return withScratch(space, product.homes, (scratch) =>
    work({
      space,
      scratch,
      product,
      settings,
      live,
      records,
      adoptions,
      previousProduct,
      removeData,
      mendDrift,
      mendAccess,
      rollback,
      reviewed,
    }),
  );
}
