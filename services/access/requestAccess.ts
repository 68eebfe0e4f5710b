import { randomUUID } from 'node:crypto';
import type { Extension, NewAccessRequest } from '../../core/access/schemas.js';
import type { ApprovalRule } from '../../core/access/settings.js';
import { ConflictError, InputError } from '../../core/errors.js';
import type { Answers } from '../../core/forms/form.js';
import { matchesSelector } from '../../core/governance/perimeter.js';
import { principalOf } from '../../core/identity/names.js';
import { type Actor, domainIn } from '../../core/identity/rights.js';
import { formatDuration, requireDuration } from '../../core/quantities.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { getRequest } from '../grants/readAccess.js';
import { announceRequest, findRequest } from '../grants/rows.js';
import { withGroups } from '../identity/actorFor.js';
import { type AccessOffer, loadAccessOffer } from './accessForm.js';
import { lockAcl } from './confirmGrants.js';
import { recordHookRuling } from './decisions.js';
import { findTwin } from './findTwin.js';
import { readSubmission } from './readSubmission.js';

/**
 * Records a request under `id`, unless that has been done before, or the same access is pending. Gives the id under which
 * it stands. Its identities, ports and duration never change.
 */
export async function requestAccess(
  context: Context,
  actor: Actor,
  id: string,
  request: NewAccessRequest,
): Promise<string> {
  if (await context.db.accessRequest.count({ where: { id } })) return id;
  const { target, environment, ttl, unmasked = false } = request;
  const offer = await loadAccessOffer(context, actor, { id: target, environment });
  if (unmasked && offer.ports.every(({ masked }) => masked.length === 0))
    throw new InputError(`"${target}" has no masked column`, { fix: 'Ask for it without "unmasked".' });
  const duration = durationOf(context, ttl);
  const { answers, fields, displayFields, ...terms } = await readSubmission(context, actor, offer, request);
  // No rule stands in for the owner when a mask is to be lifted.
  const rule = unmasked ? undefined : await approvingRule(context, offer, { ...terms, duration });
  const { listing, ports } = offer;
  const aclIds = ports.map(({ stateId }) => stateId);

  return context.atomically(async (context) => {
    const { db, jobs } = context;
    await db.acl.createMany({ data: aclIds.toSorted().map((aclId) => ({ id: aclId })), skipDuplicates: true });
    // The lock makes the second of two requests that come at once see the first.
    await lockAcl(context, aclIds.toSorted()[0] ?? '');
    const twin = await findTwin(context, actor, { aclIds, ttl, unmasked, identities: terms.identities });
    if (twin) return twin;
    const { count } = await db.accessRequest.createMany({
      skipDuplicates: true,
      data: {
        id,
        unitId: listing.unitId,
        target: listing.externalId,
        targetName: listing.name,
        aclIds,
        ttl,
        unmasked,
        ...terms,
        answers: toJson(answers),
        fields: toJson(fields),
        displayFields: toJson(displayFields),
        ports: ports.map((port) => port.id),
        createdBy: actor.ref,
        sponsor: actor.sponsor,
        dueAt: new Date(),
      },
    });
    if (count === 0) return id;
    await db.hook.createMany({ data: hooksFor(context, id) });
    const row = await findRequest(context, id);
    const ownerHook = row.hooks.find((hook) => hook.target === null);
    await announceRequest(context, row, {
      type: 'access.requested',
      actor: actor.ref,
      data: { needsOwner: ownerHook && !rule },
    });
    if (rule && ownerHook)
      await recordHookRuling(context, row, ownerHook.id, { status: 'approved', by: `rule:${rule.name}` });
    await jobs.wake('decideAccess', id);
    return id;
  });
}

/** More time needs a new approval, so an extension is a new request on the same terms. */
export async function extendAccess(
  context: Context,
  actor: Actor,
  id: string,
  { of, ttl, reason }: Extension & { of: string },
): Promise<string> {
  const { target, environment, identities, consumers, grants, ...earlier } = await getRequest(context, actor, {
    id: of,
  });
  if (grants.length === 0)
    throw new ConflictError(`The request ${of} is ${earlier.status}, and has no access to extend`);
  const { motivation, ...answers } = (await findRequest(context, of)).answers as Answers;
  const terms = { reason: reason ?? earlier.reason, ttl: ttl ?? earlier.ttl, unmasked: earlier.unmasked };
  return requestAccess(context, actor, id, {
    target,
    environment,
    identities: [...identities, ...consumers],
    answers,
    ...terms,
  });
}

function durationOf({ settings }: Context, ttl: string | undefined): number {
  const duration = ttl === undefined ? Infinity : requireDuration(ttl);
  const { maxTtl = Infinity } = settings.access;
  if (duration <= maxTtl) return duration;
  throw new InputError(`Access lasts at most ${formatDuration(maxTtl)} here`, { fix: 'Give a duration up to that.' });
}

function hooksFor({ settings }: Context, requestId: string) {
  const now = Date.now();
  return settings.access.hooks.map(({ target, patchBaseUrl, decideWithin, remindEvery }, position) => {
    const id = randomUUID();
    const base = patchBaseUrl?.replace(/\/+$/, '') ?? `${settings.ownUrl}/api/actionHandler`;
    const manner = target === undefined ? {} : { target, respondToUrl: `${base}/hooks/${id}`, sendAt: new Date(now) };
    return {
      id,
      requestId,
      position,
      deadline: new Date(now + decideWithin),
      remindAt: new Date(now + remindEvery),
      ...manner,
    };
  });
}

async function approvingRule(
  context: Context,
  { listing, ports }: AccessOffer,
  { identities, duration }: { identities: string[]; duration: number },
): Promise<ApprovalRule | undefined> {
  for (const rule of context.settings.access.rules) {
    const { sameDomain, selector = {}, environments = [listing.environment], maxTtl = Infinity } = rule;
    const fits =
      duration <= maxTtl &&
      environments.includes(listing.environment) &&
      ports.every(({ fields }) => matchesSelector(selector, fields));
    if (fits && (!sameDomain || (await areInDomain(context, identities, listing.product)))) return rule;
  }
  return undefined;
}

/** An identity is in a domain if it, or a group that it is in, owns or develops a product there. Anybody can declare a domain, so the ids must agree too. */
async function areInDomain(context: Context, identities: string[], product: string): Promise<boolean> {
  const { db } = context;
  const { domain } = (await db.ownership.findUnique({ where: { product } })) ?? {};
  if (!domain) return false;
  for (const ref of identities.map(principalOf)) {
    const account = await db.account.findUnique({ where: { ref }, select: { claimGroups: true } });
    const principals = { in: await withGroups(context, [ref, ...(account?.claimGroups ?? [])]) };
    const own = await db.ownership.findMany({
      where: { domain, OR: [{ owner: principals }, { developers: principals }] },
    });
    if (!own.some((it) => domainIn(it.product) === domainIn(product))) return false;
  }
  return true;
}
