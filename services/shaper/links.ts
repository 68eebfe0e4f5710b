import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { fault, orRefusal } from '../../core/shaper/faults.js';
import type { Instance, InstanceLink } from '../../core/shaper/instance.js';
import { mayLink, readHop, requireRelationship } from '../../core/shaper/relationships.js';
import type { Model } from '../../core/shaper/schemas.js';
import { changingShaper, changingShaperTogether } from '../catalog/openShaper.js';
import type { Context } from '../context.js';
import { findInstances, findLinked, instanceIn, requireInstance } from './rows.js';
import { type Change, writeChanges, writeOutcomes } from './writeChanges.js';

interface Request {
  actor: Actor;
  link: InstanceLink;
}

const linkGathered = changingShaperTogether(async (context, { model }, requests: Request[]) => {
  const found = await findInstances(
    context,
    requests.flatMap(({ link }) => [link.source, link.target]),
  );
  const outcomes = requests.map((request) => orRefusal(() => linking(model, found, request)));
  return writeOutcomes(context, await Promise.all(outcomes));
});

/** It also makes the inverse link. To link what is linked already is no error. */
export async function linkInstances(context: Context, actor: Actor, link: InstanceLink): Promise<void> {
  authorize(actor, 'shaper.write');
  requireRelationship(link.relationship);
  await linkGathered(context, { actor, link });
}

function linking(model: Model, found: Map<string, Instance>, { actor, link }: Request): Change {
  const { source, relationship, target } = link;
  const [from, to] = endsOf(link, found);
  if (!mayLink(model, { source: from.typeName, relationship, target: to.typeName })) {
    const reason = `No trait of ${from.typeName} is linked with ${relationship} to a trait of ${to.typeName}`;
    throw new InputError(`Linking ${source} to ${target} with relationship ${relationship}: invalid relationship`, {
      findings: [fault('invalid-link', [], reason, 'Link their traits first.')],
    });
  }
  return { type: 'shaper.instance.linked', actor: actor.ref, subject: source, data: link, link: [link] };
}

export async function unlinkInstances(context: Context, actor: Actor, link: InstanceLink): Promise<void> {
  authorize(actor, 'shaper.write');
  const { source, relationship, target } = link;
  requireRelationship(relationship);
  await changingShaper(context, async (context) => {
    endsOf(link, await findInstances(context, [source, target]));
    if ((await context.db.shaperLink.count({ where: { source, relationship, target } })) === 0) {
      throw new NotFoundError(`The instances ${source} and ${target} are not linked with ${relationship}`);
    }
    await writeChanges(context, [
      { type: 'shaper.instance.unlinked', actor: actor.ref, subject: source, data: link, unlink: [link] },
    ]);
  });
}

function endsOf({ source, target }: InstanceLink, found: Map<string, Instance>): [Instance, Instance] {
  const from = instanceIn(found, source);
  const to = instanceIn(found, target);
  if (!from.keeper || !to.keeper) return [from, to];
  throw new ConflictError(`The catalog keeps both ${source} and ${target}, and with them their links`, {
    fix: `Change the file of ${from.keeper.entity}.`,
  });
}

/** `hop` is a relationship, or `mappedTo#MAPPING`. */
export async function listLinked(context: Context, actor: Actor, id: string, hop: string): Promise<Instance[]> {
  authorize(actor, 'shaper.read');
  const ask = { ...readHop(hop), id };
  await requireInstance(context, id);
  return (await findLinked(context, [ask])).flat();
}
