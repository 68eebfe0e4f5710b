import { ConflictError, type ExpectedError, InputError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { refuseInUse } from '../../core/shaper/editModel.js';
import { orRefusal } from '../../core/shaper/faults.js';
import type { Instance } from '../../core/shaper/instance.js';
import { isRoot, mappingsFrom, SOURCE_TRAIT, TARGET_TRAIT } from '../../core/shaper/model.js';
import type { Step } from '../../core/shaper/parsePath.js';
import type { Model } from '../../core/shaper/schemas.js';
import { checkChains, openDerivation } from '../../sources/shaper/openDerivation.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import { changingShaper, changingShaperTogether, openShaper } from '../catalog/openShaper.js';
import type { Context } from '../context.js';
import { gather } from '../database/gather.js';
import { linksHolding } from './instances.js';
import { findChains, findInstances, findLinked, instanceIn, refuseKept, requireInstance } from './rows.js';
import { type Change, changedAmong, writeChanges, writeOutcomes } from './writeChanges.js';

export interface Derivation {
  id: string;
  /** `create` adds what is missing and leaves the rest. `update` needs something to be there. `renew` does both. */
  intent: 'create' | 'update' | 'renew';
}

type Request = Derivation & { actor: Actor };

const linkedGathered = gather(findLinked);

const deriveGathered = changingShaperTogether(async (context, shaper, requests: Request[]) => {
  const outcomes: (string | Error)[] = [];
  while (outcomes.length < requests.length) {
    const round = untilRepeated(requests.slice(outcomes.length));
    outcomes.push(...(await deriveAll(context, shaper, round)));
  }
  return outcomes;
});

/** A second request for one root must see what the first has made. */
function untilRepeated(requests: Request[]): Request[] {
  const seen = new Set<string>();
  const repeat = requests.findIndex(({ id }) => seen.size === seen.add(id).size);
  return repeat < 0 ? requests : requests.slice(0, repeat);
}

/** Derives a root's whole chain in one transaction. */
export async function deriveInstances(context: Context, actor: Actor, derivation: Derivation): Promise<void> {
  authorize(actor, 'shaper.write');
  await deriveGathered(context, { ...derivation, actor });
}

/** Each request sees the other roots' chains as they were before this call. No root may come twice. */
export async function deriveAll(context: Context, shaper: Shaper, requests: Request[]): Promise<(string | Error)[]> {
  const ids = requests.map(({ id }) => id);
  const roots = await findInstances(context, ids);
  const stored = await findChains(context, ids);
  const linked = (id: string, { relationship, mappingName, typeName }: Step) =>
    linkedGathered(context, { id, relationship, mappingName, typeName });

  async function chainFor({ id, intent }: Request): Promise<Instance[]> {
    const root = instanceIn(roots, id);
    const old = stored.get(id) ?? [];
    requireRoot(shaper.model, root);
    refuseKept(root);
    if (mappingsFrom(shaper.model, root.typeName).length === 0) {
      throw new InputError(`No mapping has the source ${root.typeName}`, { fix: 'Define one first.' });
    }
    if (intent === 'update' && old.length === 0) {
      throw new ConflictError(`The instance with id ${id} has no mapped instances to update: create them first`);
    }
    const settled = intent === 'create' ? old : [];
    const chain = await openDerivation(shaper, { linked, rootIds: new Set([id]), settled })(root);
    const fresh = chain.filter((instance) => !settled.includes(instance));
    if (fresh.length === 0) throw new ConflictError('The instances for this mapping have already been created');
    return fresh;
  }

  function outcomeOf({ id, actor }: Request, chain: Instance[] | ExpectedError = []): Change | Error {
    if (chain instanceof Error) return chain;
    const put = changedAmong(chain, stored.get(id) ?? []);
    return { type: 'shaper.instance.derived', actor: actor.ref, subject: id, put };
  }

  const chains = await Promise.all(requests.map((request) => orRefusal(() => chainFor(request))));
  const checked = await checkChains(shaper, chains);
  return writeOutcomes(
    context,
    requests.map((request, index) => outcomeOf(request, checked[index])),
  );
}

/** The root, and then its whole chain. */
export async function readChain(context: Context, actor: Actor, id: string): Promise<Instance[]> {
  authorize(actor, 'shaper.read');
  const root = await requireInstance(context, id);
  requireRoot((await openShaper(context)).model, root);
  return [root, ...((await findChains(context, [id])).get(id) ?? [])];
}

export async function deleteChain(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'shaper.write');
  await changingShaper(context, async (context, { model }) => {
    const root = await requireInstance(context, id);
    requireRoot(model, root);
    refuseKept(root);
    const remove = ((await findChains(context, [id])).get(id) ?? []).map((instance) => instance.id);
    if (remove.length === 0) return;
    refuseInUse(`The mapped instances of ${id}`, await linksHolding(context, remove));
    await writeChanges(context, [{ type: 'shaper.instance.underived', actor: actor.ref, subject: id, remove }]);
  });
}

function requireRoot(model: Model, { id, typeName, origin }: Instance): void {
  if (isRoot(model, typeName)) return;
  const reason = origin
    ? `it was derived from ${origin.rootId}`
    : `its EntityType ${typeName} must be a ${SOURCE_TRAIT} and no ${TARGET_TRAIT}`;
  throw new InputError(`The instance with id ${id} is no root of mappings: ${reason}`);
}
