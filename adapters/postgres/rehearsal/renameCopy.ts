/** Lets PostgreSQL say how everything is spelled once tables and columns have their new names. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { detachments, followingRenames } from '../migration/preludes.js';
import type { Step } from '../migration/step.js';
import { type Item, itemsOf, type Structure, structureOf } from '../structure/item.js';
import type { Scratch } from './scratch.js';
import { trySteps } from './trySteps.js';

export interface RenamedCopy {
  /** The live structure as it will be after `prelude`. */
  current: Structure;
  prelude: Step[];
  newKeyOf: (key: string) => string;
  problem?: Problem;
}

/** The scratch schema must hold a copy of `live`. `wantedFor` gives the description as it applies to a structure. */
export async function renameCopy(
  scratch: Scratch,
  live: Structure,
  {
    renames,
    uncopied,
    wantedFor,
  }: { renames: Step[]; uncopied: Set<string>; wantedFor: (current: Structure) => Structure },
): Promise<RenamedCopy> {
  let copy = await scratch.snapshot();
  const originals = new Map(itemsOf(copy).map(({ address, key }) => [address, live.get(key)]));
  const asLive = (): Structure =>
    structureOf([
      ...itemsOf(live, ({ key }) => uncopied.has(key)),
      ...itemsOf(copy).map((item) =>
        withFactsOf(originals.get(item.address) ?? originals.get(copy.get(item.root)?.address ?? ''), item),
      ),
    ]);

  const prelude: Step[] = [];
  const rounds = [
    () => renames,
    (current: Structure) => detachments(current, wantedFor(current)),
    (current: Structure) => followingRenames(current, wantedFor(current)),
  ];
  let problem: Problem | undefined;
  for (const round of rounds) {
    const steps = round(asLive());
    if (steps.length === 0) continue;
    prelude.push(...steps);
    problem ??= await trySteps(scratch.db, steps, uncopied);
    copy = await scratch.snapshot();
  }
  const newKeys = new Map(itemsOf(copy).map(({ address, key }) => [originals.get(address)?.key, key]));
  return { current: asLive(), prelude, problem, newKeyOf: (key) => newKeys.get(key) ?? key };
}

/** What a copy does not show of its original. A part that has appeared in the copy gets what applies from its table. */
export function withFactsOf(original: Item | undefined, copy: Item): Item {
  if (!original) return copy;
  const { schema, owner, origin, grants, isPopulated, isDormant } = original;
  if (original.kind !== copy.kind) return { ...copy, schema, owner };
  return { ...copy, schema, owner, origin, grants, isPopulated, isDormant };
}
