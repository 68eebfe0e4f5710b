import type { Entity } from '../../core/catalog/entity.js';
import { linkOf } from '../../core/catalog/links.js';
import { nameIn, parseRef, productIdOf, urnOf } from '../../core/catalog/refs.js';
import type { Descriptor } from '../../core/descriptors/descriptor.js';
import { InputError, NotFoundError } from '../../core/errors.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, domainIn, isAllowed, platform } from '../../core/identity/rights.js';
import type { Handover, Ownership } from '../../core/identity/schemas.js';
import { keyOf } from '../../core/urn.js';
import { textOf } from '../../core/yaml/data.js';
import type { Ownership as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { actorFor } from './actorFor.js';
import { suggestRef } from './findUnknown.js';

export function claimOfSystem(system: Entity, origin: string): Row {
  const target = (...fields: string[]) => linkOf(system, ...fields)?.target ?? null;
  const domain = target('domain');
  return {
    product: keyOf(urnOf('system', system.name)),
    system: system.ref,
    owner: target('mesh.projectOwner', 'mesh.dataProductOwner') ?? target('owner'),
    developers: target('mesh.developmentGroup') ?? target('owner'),
    domain: domain && nameIn(domain),
    origin,
  };
}

/** Somebody who may deploy in some environments only cannot name owners, or they could give themselves all the others. */
export async function claimOfDescriptor(
  context: Context,
  { system, root }: Descriptor,
  deployer: string,
): Promise<Row> {
  const actor = deployer === platform.ref ? platform : await actorFor(context, deployer);
  const unowned = {
    product: system.key,
    system: null,
    owner: null,
    developers: null,
    domain: domainIn(system.id) ?? null,
    origin: null,
  };
  if (!actor || !isAllowed(actor, 'deployments.run', { product: system.id })) return unowned;
  const owner = parseRef(textOf(root.projectOwner) ?? textOf(root.dataProductOwner) ?? '', { kind: 'user' }) ?? null;
  const developers = parseRef(textOf(root.devGroup) ?? '', { kind: 'group' }) ?? null;
  return { ...unowned, owner, developers };
}

/** The first claim on a product holds. A later one can only fill in gaps, and only from the place of the first. */
export async function recordClaims({ db }: Context, claims: Row[]): Promise<void> {
  const unique = [...new Map(claims.map((claim) => [claim.product, claim])).values()];
  if (unique.length === 0) return;
  await db.$executeRaw`
    INSERT INTO "Ownership" AS old SELECT * FROM jsonb_populate_recordset(NULL::"Ownership", ${JSON.stringify(unique)}::jsonb)
    ON CONFLICT (product) DO UPDATE SET
      system = coalesce(excluded.system, old.system),
      owner = coalesce(old.owner, CASE WHEN old.origin = excluded.origin THEN excluded.owner END),
      developers = coalesce(old.developers, CASE WHEN old.origin = excluded.origin THEN excluded.developers END),
      domain = coalesce(old.domain, CASE WHEN old.origin = excluded.origin THEN excluded.domain END)`;
}

export async function getOwnership({ db }: Context, actor: Actor, name: string): Promise<Ownership> {
  authorize(actor, 'catalog.read');
  const row = await db.ownership.findUnique({ where: { product: keyOf(productIdOf(name)) } });
  if (!row) throw new NotFoundError(`"${name}" is neither in the catalog nor deployed`);
  const { product: id, owner, developers, domain } = row;
  const hasLeft = owner !== null && (await db.account.count({ where: { ref: owner, active: false } })) > 0;
  const status = hasLeft ? 'abandoned' : owner ? 'owned' : 'unowned';
  const short = (ref: string | null) => (ref === null ? undefined : shortRef(ref));
  return { id, status, owner: short(owner), developers: short(developers), domain: domain ?? undefined };
}

/** The old owners, their deputies and developers lose what came with that. Roles that were granted by hand stay. */
export async function handOver(context: Context, actor: Actor, name: string, request: Handover): Promise<Ownership> {
  const product = keyOf(productIdOf(name));
  authorize(actor, 'products.hand-over', { product });
  const before = await getOwnership(context, actor, product);
  const owner = principalOf(request.owner);
  if (await context.db.account.count({ where: { ref: owner, active: false } })) {
    throw new InputError(`${request.owner} has been deactivated`, {
      fix: 'Choose a team, or somebody who is still here.',
    });
  }
  const data = {
    owner,
    developers: principalOf(request.developers ?? owner),
    domain: request.domain && keyOf(nameIn(request.domain)),
  };
  await refuseStrangers(context, [
    data.owner,
    data.developers,
    ...(data.domain ? [`domain:default/${data.domain}`] : []),
  ]);
  return context.atomically(async (context) => {
    await context.db.ownership.update({ where: { product }, data });
    await context.db.deputy.deleteMany({ where: { product } });
    const after = await getOwnership(context, actor, product);
    await appendEvent(context, {
      type: 'product.handed-over',
      actor: actor.ref,
      subject: product,
      data: { before, after },
    });
    return after;
  });
}

/** A slip in a name would lock the owner out. */
export async function refuseStrangers(context: Context, refs: string[]): Promise<void> {
  const { db } = context;
  for (const ref of refs) {
    const counts = [
      await db.entity.count({ where: { ref, active: true } }),
      await db.account.count({ where: { OR: [{ ref }, { claimGroups: { has: ref } }] } }),
      await db.team.count({ where: { ref } }),
      await db.token.count({ where: { subject: shortRef(ref) } }),
    ];
    if (counts.some(Boolean)) continue;
    const meant = await suggestRef(context, ref);
    throw new InputError(`Meshwright knows no ${shortRef(ref)}`, {
      fix: `${meant ? `Did you mean ${meant}?` : 'Check the name.'} It must be in the catalog, or have signed in.`,
    });
  }
}
