import { randomUUID } from 'node:crypto';
import type { Client } from '../api-client/createClient.js';
import { errorsIn, hasErrors } from '../core/findings.js';
import type { Deployment, Plan } from '../core/provisioning/schemas.js';
import { type Answer, EXIT } from './answer.js';
import { patiently } from './connect.js';
import { followDeployment } from './followDeployment.js';
import { renderDeployment, renderWaits } from './render/deployment.js';
import { renderPlan } from './render/plan.js';
import { planAsMarkdown } from './render/planAsMarkdown.js';
import { confirm, isInteractive, tell } from './terminal.js';

export interface RunOptions {
  yes?: boolean;
  detach?: boolean;
  dryRun?: boolean;
  rollbackOnFailure?: boolean;
}

const NO_VERDICT = ['adapter.unavailable', 'adapter.no-verdict', 'policy.no-verdict'];

export async function answerWithPlan(api: Client, draft: Plan, format?: string): Promise<Answer> {
  const plan = await waitForValidation(api, draft);
  const errors = errorsIn(plan.findings);
  const failure = errors.every(({ code }) => NO_VERDICT.includes(code)) ? EXIT.unknown : EXIT.no;
  const next = plan.status === 'ready' ? `\nRun it with: meshwright deploy --plan ${plan.id}` : '';
  const text = format === 'markdown' ? planAsMarkdown(plan) : renderPlan(plan) + next;
  return { value: plan, text, exit: errors.length > 0 ? failure : EXIT.yes };
}

/** Shows the plan, asks if somebody is there to ask, starts its deployment and follows that. */
export async function runPlan(api: Client, draft: Plan, options: RunOptions): Promise<Answer> {
  const { yes, detach, dryRun, rollbackOnFailure } = options;
  const asks = !yes && isInteractive();
  const plan = detach && !asks && !hasErrors(draft.findings) ? draft : await waitForValidation(api, draft);
  if (dryRun || plan.status === 'invalid') return answerWithPlan(api, plan);

  tell(`${renderPlan(plan)}\n`);
  const hasWork = plan.status === 'ready' && plan.steps.some(({ action }) => action !== 'unchanged');
  if (asks && hasWork && !(await confirm('Go ahead?'))) {
    return { value: plan, text: 'Nothing was changed.', exit: EXIT.no };
  }

  const request = { body: { planId: plan.id, rollbackOnFailure }, idempotencyKey: randomUUID() };
  const started = await patiently(() => api('POST /deployments', request));
  if (!detach) return answerWithEnd(api, started.id);
  const follow = `Follow it with: meshwright status ${plan.product} --env ${plan.environment} --wait`;
  return { value: started, text: `${renderDeployment(started)}\n${follow}` };
}

/** Follows a deployment to its end, and then the rollback that its failure may have started. */
export async function answerWithEnd(api: Client, id: string): Promise<Answer & { value: Deployment }> {
  const deployment = await followDeployment(api, id);
  const exit = deployment.status === 'succeeded' ? EXIT.yes : EXIT.no;
  if (!deployment.rollbackId) return { value: deployment, text: renderDeployment(deployment), exit };

  tell('Rolling back.');
  const rollback = await followDeployment(api, deployment.rollbackId);
  const value = { ...deployment, rollback };
  return { value, text: [deployment, rollback].map(renderDeployment).join('\n'), exit };
}

async function waitForValidation(api: Client, draft: Plan): Promise<Plan> {
  let plan = draft;
  for (let wait = 3; plan.status === 'validating'; wait = 25) {
    if (wait > 3) tell(renderWaits(plan) ?? 'Waiting for the policies and the adapters.');
    plan = await patiently(() => api('GET /plans/:id', { id: draft.id, wait }));
  }
  return plan;
}
