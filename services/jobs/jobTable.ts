import type { FollowerName, JobName } from '../../core/jobs.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { describeAcl, describeContract, describeLogin, describeRequest } from './describeAccess.js';
import { describeChange, describeLocation, describeRun, describeUpgrade } from './describeCatalog.js';
import { describeEvaluation } from './describeEvaluation.js';
import { describeDelivery, describePublication, describeSource, describeSubscription } from './describeIntegrations.js';
import {
  describeDeployment,
  describeDriftCheck,
  describePlan,
  describeReverse,
  describeRollout,
} from './describeProvisioning.js';
import { describeWorkloadRun } from './describeWorkloadRun.js';
import type { Description } from './description.js';
import {
  giveUpChange,
  giveUpDeployment,
  giveUpDriftCheck,
  giveUpEvaluation,
  giveUpPlan,
  giveUpReverse,
  giveUpRun,
  giveUpSync,
  giveUpUpgrade,
  giveUpWorkloadRun,
} from './giveUp.js';

interface Job {
  /** Selects the `id` of each row that has work left. */
  unfinished: Prisma.Sql;
  /** Whether `unfinished` also selects `dueAt`. From then on a worker should hold a lease on the row, or it is overdue. */
  hasDueAt?: boolean;
  /** Gives nothing if the row is gone. */
  describe: (context: Context, id: string) => Promise<Description | undefined>;
  /** Runs in a transaction, when a step has failed too often. */
  giveUp: (context: Context, id: string, reason: string) => Promise<void>;
}

const KEEPS_FAILING = Prisma.sql`failures >= 3`;
const RUN_IN_DOUBT = Prisma.sql`attempts >= 3 AND deadline IS NOT NULL AND error IS NOT NULL`;
const HOOK_KEEPS_FAILING = Prisma.sql`id IN (
  SELECT "requestId" FROM "Hook" WHERE status = 'waiting' AND "sendAt" IS NOT NULL AND ${KEEPS_FAILING})`;

/** Since its last step. It is not due while a worker has one of its tasks, or while it waits for a hold or a run. */
const DEPLOYMENT_DUE_AT = Prisma.sql`(
  SELECT greatest(d."createdAt", (SELECT max(greatest("startedAt", "endedAt")) FROM "Task" WHERE "deploymentId" = d.id))
  FROM "DeploymentUnit" u WHERE u.id = d."unitId"
  AND NOT EXISTS (
    SELECT FROM "Task" t JOIN "Lease" l ON l.name = 'task ' || t.id AND l."expiresAt" > now() WHERE t."deploymentId" = d.id)
  AND NOT EXISTS (
    SELECT FROM "Hold" h WHERE h.status = 'restored' OR h.environment = u.environment AND (
      h.status = 'frozen' AND NOT d.began
      OR h."adapterId" IN (SELECT "adapterId" FROM "Task" WHERE "deploymentId" = d.id AND "endedAt" IS NULL)))
  AND NOT EXISTS (
    SELECT FROM "Run" r JOIN "Workload" w ON w.id = r."workloadId"
    WHERE w."unitId" = u.id AND r."endedAt" IS NULL AND r.deadline IS NOT NULL))`;

/**
 * Its `unfinished` also selects whether it `isFailing` at another system. It is never dropped, since access must still
 * end: giving up leaves it due, so the sweeper starts it again, and it shows as overdue if that goes on.
 */
function follower(model: Prisma.ModelName, describe: Job['describe'], isFailing = Prisma.sql`false`): Job {
  const table = Prisma.raw(`"${model}"`);
  return {
    unfinished: Prisma.sql`SELECT id, "dueAt", ${isFailing} AS "isFailing" FROM ${table} WHERE "dueAt" IS NOT NULL`,
    hasDueAt: true,
    describe,
    async giveUp({ db }, id) {
      const now = new Date();
      await db.$executeRaw`UPDATE ${table} SET "dueAt" = ${now} WHERE id = ${id}::uuid AND "dueAt" > ${now}`;
    },
  };
}

const FOLLOWERS: Record<FollowerName, Job> = {
  decideAccess: follower('AccessRequest', describeRequest, HOOK_KEEPS_FAILING),
  syncAccess: follower('Acl', describeAcl, KEEPS_FAILING),
  endLogin: follower('Login', describeLogin, KEEPS_FAILING),
  deliver: follower('Delivery', describeDelivery, KEEPS_FAILING),
  monitorContract: follower('Contract', describeContract),
  ingestSource: follower('GraphSource', describeSource),
  publishToCatalog: follower('CatalogPublication', describePublication, KEEPS_FAILING),
  pushEvents: follower('Subscription', describeSubscription, KEEPS_FAILING),
  runRollout: follower('Rollout', describeRollout),
  runWorkload: { ...follower('Run', describeWorkloadRun, RUN_IN_DOUBT), giveUp: giveUpWorkloadRun },
};

/** Every job, once. The starter, the activities, the sweeper, `doctor` and the metrics all read this. */
export const JOBS: Record<JobName | FollowerName, Job> = {
  validatePlan: {
    unfinished: Prisma.sql`SELECT id, "createdAt" AS "dueAt" FROM "Plan" WHERE status = 'validating'`,
    hasDueAt: true,
    describe: describePlan,
    giveUp: giveUpPlan,
  },
  runDeployment: {
    unfinished: Prisma.sql`
      SELECT id, ${DEPLOYMENT_DUE_AT} AS "dueAt" FROM "Deployment" d WHERE status IN ('pending', 'running')`,
    hasDueAt: true,
    describe: describeDeployment,
    giveUp: giveUpDeployment,
  },
  syncLocation: {
    unfinished: Prisma.sql`SELECT id FROM "Location" WHERE requested > completed`,
    describe: describeLocation,
    giveUp: giveUpSync,
  },
  runTemplate: {
    unfinished: Prisma.sql`SELECT id FROM "TemplateRun" WHERE status = 'running'`,
    describe: describeRun,
    giveUp: giveUpRun,
  },
  applyChange: {
    // An upgrade applies its own changes. A pull request can only have been merged if its branch has moved.
    unfinished: Prisma.sql`
      SELECT c.id FROM "FileChange" c WHERE c.status = 'applying' AND NOT EXISTS (
        SELECT FROM "UpgradeItem" i JOIN "Upgrade" u ON u.id = i."upgradeId" WHERE i."changeId" = c.id AND u.status = 'running')
      UNION ALL SELECT c.id FROM "FileChange" c JOIN "Location" l ON l.id = c."locationId"
      WHERE c.status = 'opened' AND l.commits ->> c.origin <> c."checkedCommit"`,
    describe: describeChange,
    giveUp: giveUpChange,
  },
  runUpgrade: {
    unfinished: Prisma.sql`SELECT id FROM "Upgrade" WHERE status = 'running'`,
    describe: describeUpgrade,
    giveUp: giveUpUpgrade,
  },
  runEvaluation: {
    unfinished: Prisma.sql`SELECT id FROM "Evaluation" WHERE status = 'running'`,
    describe: describeEvaluation,
    giveUp: giveUpEvaluation,
  },
  checkDrift: {
    unfinished: Prisma.sql`SELECT id, "createdAt" AS "dueAt" FROM "DriftCheck" WHERE status = 'checking'`,
    hasDueAt: true,
    describe: describeDriftCheck,
    giveUp: giveUpDriftCheck,
  },
  reverseProvision: {
    unfinished: Prisma.sql`SELECT id, "createdAt" AS "dueAt" FROM "ReverseProvisioning" WHERE status = 'running'`,
    hasDueAt: true,
    describe: describeReverse,
    giveUp: giveUpReverse,
  },
  ...FOLLOWERS,
};

export const JOB_NAMES = Object.keys(JOBS) as (JobName | FollowerName)[];

export function isFollower(name: JobName | FollowerName): name is FollowerName {
  return name in FOLLOWERS;
}
