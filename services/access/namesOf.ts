import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { actorFor } from '../identity/actorFor.js';

/** The identities whose access is also the actor's. Behind a service stands the person who answers for its token. */
export async function namesOf(context: Context, actor: Actor): Promise<{ selves: string[]; groups: string[] }> {
  const sponsor = actor.sponsor === undefined ? undefined : await actorFor(context, actor.sponsor);
  return {
    selves: [actor.ref, actor.sponsor ?? actor.ref],
    groups: [...(actor.groups ?? []), ...(sponsor?.groups ?? [])],
  };
}
