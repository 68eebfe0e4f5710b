import { type AccessTemplate, offeredPartsOf, templatesFor } from '../../core/access/accessTemplates.js';
import { enforcedMasksIn } from '../../core/access/masks.js';
import type { AccessForm } from '../../core/access/schemas.js';
import { InputError } from '../../core/errors.js';
import type { Answers } from '../../core/forms/form.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { formatDuration } from '../../core/quantities.js';
import { type Data, type Mapping, textOf, toPlain } from '../../core/yaml/data.js';
import type { Listing } from '../../prisma/client/client.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { deprecationsOf, describeEnd } from '../contracts/deprecations.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { findListed } from '../deployed/listings.js';

/** What a request is for: a listing, and the consumables at or beneath it. */
export interface AccessOffer {
  listing: Listing;
  ports: { id: string; name: string; stateId: string; fields: Mapping; masked: string[] }[];
  templates: AccessTemplate[];
  /** As much of the listed part's descriptor as the forms offer options from. */
  descriptor: Answers;
  speaksForAll: boolean;
}

export async function loadAccessOffer(context: Context, actor: Actor, ref: ListingRef): Promise<AccessOffer> {
  authorize(actor, 'access.request');
  const { db } = context;
  const listed = await findListed(context, ref);
  const [listing] = listed;
  const { unitId, product, environment } = listing;
  if (!listing.shoppable) {
    const others = await db.listing.findMany({ where: { unitId, shoppable: true }, take: 5 });
    const fix =
      others.length > 0
        ? `Ask for: ${others.map(({ externalId }) => externalId).join(', ')}`
        : 'Its owner can set "shoppable: true".';
    throw new InputError(`"${listing.externalId}" is not shoppable`, { fix });
  }

  const ended = [...(await deprecationsOf(context, [listing.key])).values()].find(({ status }) => status === 'ended');
  if (ended) throw new InputError(describeEnd(ended), { fix: ended.successor && `Ask for "${ended.successor}".` });

  const keys = listed.filter(({ consumable }) => consumable).map(({ key }) => key);
  const states = await db.componentState.findMany({
    where: { unitId, key: { in: keys }, provisionedHash: { not: null } },
    select: {
      id: true,
      key: true,
      componentId: true,
      name: true,
      publicInfo: true,
      unit: { select: { liveHash: true } },
    },
    orderBy: { key: 'asc' },
  });
  const liveHash = states[0]?.unit.liveHash;
  if (!liveHash)
    throw new InputError(`"${listing.externalId}" has no deployed consumable that a tech adapter could open`);
  const { parts, descriptor: whole } = await loadDescriptor(context, liveHash);
  const ports = states.map(({ id, key, componentId, name, publicInfo }) => ({
    id: componentId,
    name,
    stateId: id,
    masked: [...enforcedMasksIn(publicInfo as Data).keys()],
    fields: parts.get(key)?.fields ?? {},
  }));

  const where = { kind: 'accesscontrolrequesttemplate', active: true, location: { trust: { has: 'forms' } } };
  const entities = await db.entity.findMany({ where, select: { document: true }, orderBy: { ref: 'asc' } });
  const templates = templatesFor(
    entities.map(entityIn),
    ports.map(({ fields }) => textOf(fields.useCaseTemplateId)),
  );
  const descriptor = offeredPartsOf(toPlain(parts.get(listing.key)?.fields ?? whole.root), templates);
  const speaksForAll = isAllowed(actor, 'access.manage', { product, environment });
  return { listing, ports, templates, descriptor, speaksForAll };
}

export async function getAccessForm(context: Context, actor: Actor, ref: ListingRef): Promise<AccessForm> {
  const { ports, templates, descriptor, speaksForAll } = await loadAccessOffer(context, actor, ref);
  const { maxTtl } = context.settings.access;
  return {
    ports: ports.map(({ id, name, masked }) => ({ id, name, masked })),
    pages: templates.flatMap(({ pages }) => pages),
    descriptor,
    speaksForAll,
    maxTtl: maxTtl === undefined ? undefined : formatDuration(maxTtl),
  };
}
