import { presentable } from '../../../clients/techAdapter/readAnswer.js';
import type { Verdict } from '../../../clients/techAdapter/validateWith.js';
import { isAutomatic, readTrigger } from '../../../core/descriptors/trigger.js';
import type { Lineage } from '../../../core/lineage/protocol.js';
import { readLineage } from '../../../core/lineage/readLineage.js';
import { coordinatorError, errorCodes } from '../../../core/provisioning/errorCodes.js';
import {
  exactDropsOf,
  previewOf,
  type PreviewWarning,
  sizeOfNames,
  warningsOf,
} from '../../../core/provisioning/previewOf.js';
import type { Addition, CoordinatorError } from '../../../core/provisioning/protocol.js';
import type { Preview } from '../../../core/provisioning/schemas.js';
import { masksIn } from '../../../core/reading/masks.js';
import type { Redact } from '../../../core/redact.js';
import { valueAt } from '../../../core/yaml/data.js';
import type { Question } from './questions.js';

/** A verdict that is fit to store. */
export interface Answer {
  outcome: Verdict['outcome'];
  error?: CoordinatorError;
  preview?: Preview;
  warnings?: PreviewWarning[];
  /** In the adapter's exact words. Absent unless the call will run, and was previewed. */
  drops?: string[];
  lineage?: Lineage;
}

const LARGEST_NAMES = 2_000_000;

/** `calls` and `steps` count those of the whole plan, whose previews share its room. */
export function answerOf(
  verdict: Verdict,
  { step, action, adapterId, part }: Question,
  { redact, calls, steps }: { redact: Redact; calls: number; steps: number },
): Answer {
  const { outcome, preview: given, additions = [] } = verdict;
  const offersPreviews = additions.includes('preview');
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
  const isAccepted = action === 'provision' && outcome === 'valid';
  return {
    outcome,
    error: verdict.outcome === 'valid' ? undefined : presentable(verdict.error, redact),
    preview,
    warnings: [...warningsOf(given, redact), ...(isAccepted ? passedOver(part, additions) : [])],
    drops: willRun && isPreviewed ? exactDropsOf(given) : undefined,
    lineage: action === 'provision' ? readLineage(valueAt(given, 'lineage'), redact) : undefined,
  };
}

/** What the component asks for, and its adapter does not say that it does. */
function passedOver(part: Question['part'], additions: Addition[]): PreviewWarning[] {
  const warnings: PreviewWarning[] = [];
  const masked = [...masksIn(part.fields).keys()];
  if (masked.length > 0 && !additions.includes('masks'))
    warnings.push({
      message: `Its tech adapter does not say that it enforces masks, so readers may see ${masked.join(', ')} in full`,
      field: 'dataContract.schema',
      solution: 'Put the mask on an output port whose adapter has masks, or leave the column out.',
    });
  const { trigger } = readTrigger(part);
  if ((isAutomatic(trigger) || trigger.audit || !trigger.onDeploy) && !additions.includes('run'))
    warnings.push({
      message: 'Its tech adapter does not say that it can run it, so its trigger has no effect',
      field: 'trigger',
      solution: 'Put the trigger on a workload whose adapter has runs. If another tool runs it, have that send events.',
    });
  return warnings;
}
