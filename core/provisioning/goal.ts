import { type Descriptor, type Part, partsOf } from '../descriptors/descriptor.js';

/** A descriptor as it is stored. */
export interface Source {
  hash: string;
  descriptor: Descriptor;
}

/** A part that an adapter provisions, with the descriptor that defines it. */
export interface Wanted extends Source {
  part: Part;
  adapterId: string;
}

/** A part that an adapter holds, or may hold, or whose data it has kept. */
export interface Held extends Wanted {
  status: 'deployed' | 'failed' | 'unknown' | 'removed';
  /** The unit's revision when it was last provisioned, or 0 if it never was. */
  revision: number;
}

/** What a plan is to bring about. A resume takes it over whole, and a rollback takes its `parts`. */
export interface Goal {
  /** The keys of the parts that should be deployed, by the hash of their descriptor. Only `only` leads to several. */
  parts: Record<string, string[]>;
  /** The keys of the parts that may be touched. Without it, all may. */
  only?: string[];
  /** Whatever was last provisioned before this revision is provisioned again. */
  forceBefore?: number;
  /** The keys of the parts that were found to be gone. Those not provisioned since that revision are made again. */
  missing?: { keys: string[]; since: number };
  removeData: boolean;
  /** Why contracts and dependents may break. */
  acknowledged?: { by: string; reason: string };
  /** An undeploy may take what others read. */
  force?: boolean;
  /** The keys of the parts whose access has drifted, and is to be put back. */
  mendAccess?: string[];
  /** Whether it is the redeploy of a drift. */
  mendDrift?: boolean;
}

/** The components, and the system if it names an adapter. */
export function wantedOf(source: Source): Wanted[] {
  return partsOf(source.descriptor).flatMap((part) =>
    part.adapterId === undefined ? [] : [{ ...source, part, adapterId: part.adapterId }],
  );
}

export function partsByHash(wanted: readonly Wanted[]): Goal['parts'] {
  const parts: Goal['parts'] = {};
  for (const { hash, part } of wanted) (parts[hash] ??= []).push(part.key);
  return parts;
}

export function byKey<Item extends Wanted>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.part.key, item]));
}

export function isSystem({ part }: Wanted): boolean {
  return part.path.length === 0;
}

/** An undeploy, or a rollback to a time when nothing was deployed. */
export function takesDown({
  operation,
  descriptorHash,
}: {
  operation: string;
  descriptorHash: string | null;
}): boolean {
  return operation === 'undeploy' || (operation === 'rollback' && descriptorHash === null);
}
