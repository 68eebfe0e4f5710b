import { ConflictError, InputError } from '../../core/errors.js';
import { coversEnvironment } from '../../core/governance/perimeter.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type { ReportedResult } from '../../core/governance/schemas.js';
import { judgementOf } from '../../core/governance/verdicts.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { productOfComponent } from '../../core/urn.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { recordResults } from '../governance/recordResults.js';
import { findPolicy } from '../governance/rows.js';
import { recordReports } from './monitor.js';

/** Takes results for a passive policy or metric: all of them, or none. */
export async function reportResults(
  context: Context,
  actor: Actor,
  name: string,
  results: ReportedResult[],
): Promise<void> {
  const policy = await findPolicy(context, name);
  const { rule } = policy;
  if (rule.trigger !== 'passive')
    throw new InputError(`Meshwright evaluates "${policy.name}" itself`, { fix: 'Send results to a passive policy.' });
  if (!IN_FORCE.includes(policy.status))
    throw new ConflictError(`"${policy.name}" is not in force`, {
      fix: `Run: meshwright policy enable ${policy.name}`,
    });

  const found = results.map(({ resource: id, environment, ...answer }) => {
    authorize(actor, 'policies.report', { product: productOfComponent(id) ?? id, environment });
    requireEnvironment(context, environment);
    if (!coversEnvironment(rule, environment))
      throw new InputError(`"${policy.name}" does not apply in ${environment}`, {
        fix: `Use one of ${rule.environments.join(', ')}.`,
      });
    const needed = rule.type === 'metric' ? 'value' : 'satisfiesPolicy';
    if (answer[needed] === undefined)
      throw new InputError(`The result for "${id}" has no "${needed}"`, { fix: 'Add it.' });
    return { resource: { id, environment }, judgement: judgementOf(rule, answer) };
  });
  if (!(await recordReports(context, actor, policy, found))) await recordResults(context, policy, found);
}
