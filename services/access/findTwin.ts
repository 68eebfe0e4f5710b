import type { Actor } from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { identitiesOf } from '../grants/readAccess.js';

interface Terms {
  aclIds: string[];
  identities: string[];
  ttl: string | undefined;
  unmasked: boolean;
}

/** The id of a pending request on the same terms, which the actor has made or which is for them. */
export async function findTwin({ db }: Context, actor: Actor, terms: Terms): Promise<string | undefined> {
  const { aclIds, identities, ttl = null, unmasked } = terms;
  const alike = await db.accessRequest.findMany({
    where: { status: 'pending', aclIds: { equals: aclIds }, ttl, unmasked },
    select: { id: true, identities: true, createdBy: true },
  });
  const keysOf = (names: string[]) => names.map(keyOf).sort().join();
  const isForActor = identities.some((identity) => identitiesOf(actor).includes(keyOf(identity)));
  return alike.find((it) => keysOf(it.identities) === keysOf(identities) && (isForActor || it.createdBy === actor.ref))
    ?.id;
}
