import { presentable } from '../../../clients/techAdapter/readAnswer.js';
import type { Verdict } from '../../../clients/techAdapter/validateWith.js';
import { coordinatorError, errorCodes } from '../../../core/provisioning/errorCodes.js';
import {
  exactDropsOf,
  previewOf,
  type PreviewWarning,
  sizeOfNames,
  warningsOf,
} from '../../../core/provisioning/previewOf.js';
import type { CoordinatorError } from '../../../core/provisioning/protocol.js';
import type { Preview } from '../../../core/provisioning/schemas.js';
import { masksIn } from '../../../core/reading/masks.js';
import type { Redact } from '../../../core/redact.js';
import type { Question } from './questions.js';

/** A verdict that is fit to store. */
export interface Answer {
  outcome: Verdict['outcome'];
  error?: CoordinatorError;
  preview?: Preview;
  warnings?: PreviewWarning[];
  /** In the adapter's exact words. Absent unless the call will run, and was previewed. */
  drops?: string[];
}

const LARGEST_NAMES = 2_000_000;

/** `calls` and `steps` count those of the whole plan, whose previews share its room. */
export function answerOf(
  verdict: Verdict,
  { step, action, adapterId, part }: Question,
  { redact, calls, steps }: { redact: Redact; calls: number; steps: number },
): Answer {
  const { outcome, preview: given, offersPreviews } = verdict;
  const willRun = step.action !== 'unchanged';
  // One that no longer knows previews has taken the question about a removal for one about a provisioning.
  if (action === 'unprovision' && outcome === 'valid' && !offersPreviews) return { outcome };
  if (willRun && sizeOfNames(given) > LARGEST_NAMES) {
    const message = `The tech adapter "${adapterId}" names more drops and dependents than a plan can hold`;
    return { outcome: 'error', error: coordinatorError(errorCodes.adapter, message, 'Make the change in parts.') };
  }

  const preview = previewOf(given, { redact, previews: willRun ? calls : steps, willRun });
  // A provisioning with nothing to say is previewed too, but a handler may know nothing of removals.
  const isPreviewed = offersPreviews && (preview !== undefined || (action === 'provision' && outcome === 'valid'));
  const warnings = warningsOf(given, redact);
  const ignoresMasks =
    action === 'provision' && outcome === 'valid' && !verdict.enforcesMasks && masksIn(part.fields).size > 0;
  return {
    outcome,
    error: verdict.outcome === 'valid' ? undefined : presentable(verdict.error, redact),
    preview,
    warnings: ignoresMasks ? [...warnings, unenforcedMasks(part)] : warnings,
    drops: willRun && isPreviewed ? exactDropsOf(given) : undefined,
  };
}

function unenforcedMasks({ fields }: Question['part']): PreviewWarning {
  return {
    message: `Its tech adapter does not say that it enforces masks, so readers may see ${[...masksIn(fields).keys()].join(', ')} in full`,
    field: 'dataContract.schema',
    solution: 'Put the mask on an output port whose adapter has masks, or leave the column out.',
  };
}
