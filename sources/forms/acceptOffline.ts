import { standInFor } from '../../core/forms/standIn.js';
import { type AcceptedAnswers, acceptOrRefuse, type Submission } from '../../core/forms/submission.js';
import { defaultLimits } from '../../core/limits.js';
import { withinTime } from './withinTime.js';

/** Completes the answers and checks them with no catalog at hand. Throws an `InputError` that holds every finding. */
export function acceptOffline(submission: Submission, environments: readonly string[]): Promise<AcceptedAnswers> {
  return acceptOrRefuse(submission, {
    environments,
    isOffline: true,
    asker: { groups: [], speaksForAll: true },
    lookups: { entities: (refs) => Promise.resolve(refs.map(standInFor)) },
    guard: withinTime(defaultLimits.expressionTime),
  });
}
