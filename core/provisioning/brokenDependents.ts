import { isUnacknowledged } from '../contracts/changes.js';
import type { Finding } from '../findings.js';
import { count } from '../quantities.js';
import type { Goal } from './goal.js';
import { dependentsOf, identityOf } from './hazards.js';
import type { Step } from './schemas.js';

interface Judged {
  id: string;
  operation: string;
  goal: Goal;
  steps: readonly Step[];
}

const BREAKS_DEPENDENT = 'dependent.breaks';
const MOST_NAMED = 100;

/** Whether an acknowledgement would turn this error into a warning. */
export function needsAcknowledgement(finding: Finding): boolean {
  return isUnacknowledged(finding) || (finding.code === BREAKS_DEPENDENT && finding.severity === 'error');
}

/** One finding for each thing of somebody else's that the plan would break. */
export function findBrokenDependents(plan: Judged): Finding[] {
  const { operation, goal, steps } = plan;
  const isAcknowledged = goal.acknowledged !== undefined || (operation === 'undeploy' && goal.force === true);
  const common = {
    severity: isAcknowledged ? 'warning' : 'error',
    code: BREAKS_DEPENDENT,
    fix: isAcknowledged ? undefined : `Ask its owner to change it first. ${wayThrough(plan)}`,
  } as const;

  const findings = new Map<string, Finding>();
  for (const step of steps) {
    for (const dependent of dependentsOf([step])) {
      if (!dependent.breaks || findings.has(identityOf(dependent))) continue;
      const message = `${step.componentId}: this drops ${dependent.name}, which belongs to ${dependent.owner}`;
      findings.set(identityOf(dependent), { ...common, message, file: step.file, line: step.line });
    }
  }
  const named = [...findings.values()].slice(0, MOST_NAMED);
  const rest = findings.size - named.length;
  return rest > 0 ? [...named, { ...common, message: `This drops ${count(rest, 'more dependent')}` }] : named;
}

function wayThrough({ id, operation, goal }: Judged): string {
  if (operation === 'undeploy') return 'Or add --force, and they are told.';
  if (goal.mendDrift) return `Or run "meshwright deploy --plan ${id} --acknowledge REASON", and they are sent that.`;
  return 'Or add --acknowledge REASON, which they are sent.';
}
