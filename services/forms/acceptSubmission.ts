import type { Asker } from '../../core/forms/pickers/picker.js';
import { type AcceptedAnswers, acceptOrRefuse, type Submission } from '../../core/forms/submission.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { withinTime } from '../../sources/forms/withinTime.js';
import { findEntities } from '../catalog/entities.js';
import type { Context } from '../context.js';
import { validateCustomItems } from './customUrls.js';
import { listOptions } from './options/listOptions.js';

/** Completes the answers and checks them. Throws an `InputError` that holds every finding. */
export function acceptSubmission(
  context: Context,
  actor: Actor,
  submission: Submission,
  asker: Asker = askerOf(actor),
): Promise<AcceptedAnswers> {
  const { environments, limits } = context.settings;
  return acceptOrRefuse(submission, {
    asker,
    environments,
    guard: withinTime(limits.expressionTime),
    lookups: {
      entities: (refs) => findEntities(context, actor, refs),
      options: (query) => listOptions(context, actor, query),
      validate: (selection) => validateCustomItems(context, actor, selection),
    },
  });
}

function askerOf(actor: Actor): Asker {
  return { ref: actor.ref, groups: actor.groups ?? [], speaksForAll: isAllowed(actor, 'identity.manage') };
}
