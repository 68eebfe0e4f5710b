import { LRUCache } from 'lru-cache';
import { encodeText } from '../../../core/provisioning/composeRequest.js';
import type { Goal } from '../../../core/provisioning/goal.js';
import type { ReviewedDrops } from '../../../core/provisioning/reviewedDrops.js';
import { secretsOfEnriched } from '../../../core/provisioning/secretsOfInfo.js';
import { type Redact, redactorOf } from '../../../core/redact.js';
import type { Context } from '../../context.js';
import { loadDescriptor, readOwnYaml } from '../../deployed/descriptors.js';

/** What all tasks of a running deployment share. None of it changes while it runs. */
export interface DeploymentFacts {
  unitId: string;
  environment: string;
  actor: string;
  /** What a provisioned component records as its revision. A mere repeat has none, as it is no news to dependents. */
  revision: number | undefined;
  mendAccess: Goal['mendAccess'];
  mendDrift: Goal['mendDrift'];
  isRollback: boolean;
  reviewedDrops: ReviewedDrops;
  latestEnriched: Buffer | undefined;
  /** Hides the private values in `latestEnriched`. */
  redact: Redact;
}

const cache = new LRUCache<string, DeploymentFacts, Context>({
  maxSize: 64 * 1024 * 1024,
  sizeCalculation: ({ latestEnriched }) => Math.min(1024 + (latestEnriched?.length ?? 0), 32 * 1024 * 1024),
  ttl: 30_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
  ignoreFetchAbort: true,
  fetchMethod: (id, _stale, { context }) => prepare(context, id),
});

export function loadDeploymentFacts(context: Context, deploymentId: string): Promise<DeploymentFacts> {
  return cache.forceFetch(deploymentId, { context });
}

async function prepare(context: Context, id: string): Promise<DeploymentFacts> {
  const { unit, plan, createdBy, sealedLatestEnriched } = await context.db.deployment.findUniqueOrThrow({
    where: { id },
    include: { unit: true, plan: { select: { operation: true, goal: true, sealedReviewedDrops: true } } },
  });
  const text = sealedLatestEnriched === null ? undefined : context.keyring.open(sealedLatestEnriched);
  const known = unit.descriptorHash === null ? '' : (await loadDescriptor(context, unit.descriptorHash)).text;

  let redact: Redact | undefined;
  const secrets = () => (text === undefined ? [] : secretsOfEnriched(readOwnYaml(text), known));
  const { mendAccess, mendDrift } = plan.goal as unknown as Goal;
  const drops = plan.sealedReviewedDrops === null ? '[]' : context.keyring.open(plan.sealedReviewedDrops);
  return {
    unitId: unit.id,
    environment: unit.environment,
    actor: createdBy,
    revision: plan.operation === 'reconcile' ? undefined : unit.revision,
    mendAccess,
    mendDrift,
    isRollback: plan.operation === 'rollback',
    reviewedDrops: JSON.parse(drops) as ReviewedDrops,
    latestEnriched: text === undefined ? undefined : encodeText(text),
    redact: (message) => (redact ??= redactorOf(secrets()))(message),
  };
}
