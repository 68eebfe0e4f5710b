import { sha256 } from '../../clients/sha256.js';
import { assertNever } from '../../core/assertNever.js';
import { ExpectedError } from '../../core/errors.js';
import type { Evaluation, Rule } from '../../core/governance/schemas.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { wake } from '../events/events.js';
import type { Job } from './evaluations.js';
import { previewImpact } from './previewImpact.js';
import { deployedResource, resourceInText } from './resources.js';
import { runPoliciesOnUnit, runPolicy } from './runPolicies.js';
import { verdictsOn } from './verdictsOn.js';

const RUNS_AT_ONCE = 4;

export async function runEvaluation(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const where = { id, status: 'running' };
  const job = (await context.db.evaluation.findFirst({ where })) as Job | null;
  if (!job) return;
  const outcome = await resultOf(context, job, signal).then(
    (result) => ({ status: 'done', result: toJson(result) }),
    (error: unknown) => {
      if (!(error instanceof ExpectedError)) throw error;
      return { status: 'failed', result: toJson({ error: error.message }) };
    },
  );
  if (job.purpose === 'run')
    await context.announce.policiesRan(context, 'unitId' in job.request ? job.request.unitId : undefined);
  await context.db.evaluation.updateMany({ where, data: outcome });
  await wake(context, id);
}

async function resultOf(context: Context, job: Job, signal: AbortSignal | undefined): Promise<Partial<Evaluation>> {
  switch (job.purpose) {
    case 'run': {
      const { request } = job;
      const run = () =>
        'unitId' in request ? runPoliciesOnUnit(context, request.unitId) : runPolicy(context, request.policyId, signal);
      const name = `policy runs ${'unitId' in request ? 'on products' : await engineOf(context, request.policyId)}`;
      return { judged: await context.leases.hold({ name, slots: RUNS_AT_ONCE, signal }, run) };
    }
    case 'preview':
      return previewImpact(context, job.request, signal);
    case 'report': {
      const { descriptor, ...resource } = job.request;
      const { id, environment, resourceType: type } = resource;
      const previous = (await deployedResource(context, id, environment))?.descriptor;
      const judged = { ...(await resourceInText(context, descriptor, environment)), id, type, previous };
      return { resource, verdicts: await verdictsOn(context, judged) };
    }
    default:
      return assertNever(job);
  }
}

/** Each engine has slots of its own, so that a slow one holds up the runs of no other. */
async function engineOf({ db }: Context, id: string): Promise<string> {
  const policy = await db.policy.findUnique({ where: { id }, select: { rule: true } });
  const { externalUrl, prompt } = (policy?.rule ?? {}) as Partial<Rule>;
  return prompt === undefined ? (externalUrl === undefined ? 'by CUE' : sha256(externalUrl)) : 'by prompt';
}
