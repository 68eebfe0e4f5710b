import { activityInfo } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/common';
import { type FollowerName, type JobName, type Progress, STEP_FAILED, type StepReport } from '../core/jobs.js';
import { shorten } from '../core/redact.js';
import { decideAccess } from '../services/access/decideAccess.js';
import { nextLookAtGrants, wakeRequests } from '../services/access/followGrants.js';
import { syncAccess } from '../services/access/syncAccess.js';
import { applyChange } from '../services/changes/applyChange.js';
import type { Context } from '../services/context.js';
import { monitorContract } from '../services/contracts/monitor.js';
import { checkDrift } from '../services/drift/checkDrift.js';
import { scanForDrift } from '../services/drift/schedule.js';
import { pushEvents } from '../services/events/pushEvents.js';
import { runEvaluation } from '../services/governance/runEvaluation.js';
import { runPolicy } from '../services/governance/runPolicies.js';
import { ingestSource } from '../services/graph/ingest/ingestSource.js';
import { describeTask } from '../services/jobs/describeProvisioning.js';
import { JOBS } from '../services/jobs/jobTable.js';
import { deliver } from '../services/notifications/deliver.js';
import { runRollout } from '../services/operations/runRollout.js';
import { publishToCatalog } from '../services/plugins/publishToCatalog.js';
import { beginDeployment } from '../services/provisioning/deployments/beginDeployment.js';
import { concludeDeployment } from '../services/provisioning/deployments/concludeDeployment.js';
import { validatePlan } from '../services/provisioning/plans/validatePlan.js';
import { type BatchItem, nextTasks } from '../services/provisioning/tasks/nextTasks.js';
import { abandonTask, runTask } from '../services/provisioning/tasks/runTask.js';
import { endLogin } from '../services/reading/endLogin.js';
import { reverseProvision } from '../services/reverse/reverseProvision.js';
import { runWorkload } from '../services/runs/runWorkload.js';
import { syncLocation } from '../services/sync/syncLocation.js';
import { runTemplate } from '../services/templates/runTemplate.js';
import { awaitStep, listStepNames } from '../services/templates/watchSteps.js';
import { runUpgrade } from '../services/upgrades/runUpgrade.js';
import { awaitRuns } from '../services/workloads/deploymentRuns.js';
import { type Attempt, LONGEST_REASON, runAttempt } from './runAttempt.js';

/** A job that is one activity, of the job's own name, which is repeated for as long as its report asks. */
export type StepName = Exclude<JobName | FollowerName, 'runDeployment'>;

/** Each takes an id and is safe to repeat. Released names are permanent. */
export interface Activities extends Record<StepName | 'reportDeployment', (id: string) => Promise<StepReport>> {
  beginDeployment: (deploymentId: string) => Promise<BatchItem[]>;
  /** Says how the task ended, and fails with `STEP_FAILED` if that has failed. */
  runTask: (taskId: string) => Promise<string>;
  /** Concludes the deployment if no task is left. */
  advanceDeployment: (deploymentId: string) => Promise<BatchItem[]>;
  listTemplateSteps: (runId: string) => Promise<string[]>;
  /** Gives the step's status, and fails with `STEP_FAILED` if that has failed. */
  awaitTemplateStep: (runId: string, index: number) => Promise<string>;
  /** Says how many products it has checked. */
  scanForDrift: (installationId: string) => Promise<number>;
  /** Says how many resources it has judged. */
  runPolicy: (policyId: string) => Promise<number>;
}

/** Says when more is due: at a time, at once (`true`), or never. */
type Step = (context: Context, id: string, signal: AbortSignal) => Promise<Date | boolean | null> | Promise<void>;

/** `stopping` makes activities let go at the next safe point, for another process to pick up. */
export function createActivities(context: Context, stopping: AbortSignal): Activities {
  const attempt = <Result>(options: Attempt<Result>) => runAttempt(context, stopping, options);

  function partOf<Result>(name: JobName | FollowerName, work: (id: string, signal: AbortSignal) => Promise<Result>) {
    return (id: string) =>
      attempt<Result>({
        id,
        work: (signal) => work(id, signal),
        async giveUp(reason) {
          await context.atomically((context) => JOBS[name].giveUp(context, id, reason));
          return undefined;
        },
      });
  }

  async function report(name: JobName | FollowerName, id: string, pause: number | null): Promise<StepReport> {
    const description = await JOBS[name].describe(context, id);
    if (!description) return { done: 'It no longer exists', pause };
    const done = shorten(description.done, LONGEST_REASON);
    const { waitingFor, failure } = description;
    if (pause === null) return { done, failure: failure && shorten(failure, LONGEST_REASON), pause };
    return { done, waitingFor: waitingFor && shorten(waitingFor, 100), pause };
  }

  function step(name: StepName, work: Step) {
    return partOf(name, async (id, signal) => {
      const due = await work(context, id, signal);
      if (due instanceof Date) return report(name, id, Math.max(0, due.getTime() - Date.now()));
      return report(name, id, due === true ? 0 : null);
    });
  }

  async function advanceDeployment(id: string): Promise<BatchItem[]> {
    const batch = await nextTasks(context, id);
    if (batch.length === 0) await concludeDeployment(context, id);
    return batch;
  }

  return {
    validatePlan: step('validatePlan', validatePlan),
    syncLocation: step('syncLocation', syncLocation),
    applyChange: step('applyChange', applyChange),
    runTemplate: step('runTemplate', runTemplate),
    runUpgrade: step('runUpgrade', runUpgrade),
    runEvaluation: step('runEvaluation', runEvaluation),
    checkDrift: step('checkDrift', checkDrift),
    reverseProvision: step('reverseProvision', reverseProvision),
    deliver: step('deliver', deliver),
    endLogin: step('endLogin', endLogin),
    runRollout: step('runRollout', runRollout),
    runWorkload: step('runWorkload', runWorkload),
    pushEvents: step('pushEvents', pushEvents),
    ingestSource: step('ingestSource', ingestSource),
    publishToCatalog: step('publishToCatalog', publishToCatalog),
    monitorContract: step('monitorContract', monitorContract),
    decideAccess: step(
      'decideAccess',
      async (context, id) => (await decideAccess(context, id)) ?? nextLookAtGrants(context, id),
    ),
    syncAccess: step('syncAccess', async (context, id, signal) => {
      const began = new Date();
      const dueAt = await syncAccess(context, id, signal);
      await wakeRequests(context, id, began);
      return dueAt;
    }),

    beginDeployment: partOf('runDeployment', async (id, signal) => {
      await beginDeployment(context, id, signal);
      await awaitRuns(context, id, signal);
      return advanceDeployment(id);
    }),
    advanceDeployment: partOf('runDeployment', advanceDeployment),
    reportDeployment: partOf('runDeployment', (id) => report('runDeployment', id, null)),
    async runTask(id) {
      const { done, failure } = await attempt<Progress>({
        id,
        async work(signal) {
          const done = await runTask(context, id, signal);
          return done ? { done } : describeTask(context, id);
        },
        async giveUp(reason) {
          await abandonTask(context, id);
          return { done: 'failed', failure: reason };
        },
      });
      if (failure) throw ApplicationFailure.nonRetryable(shorten(failure, LONGEST_REASON), STEP_FAILED);
      return shorten(done, LONGEST_REASON);
    },

    listTemplateSteps: partOf('runTemplate', (id) => listStepNames(context, id)),
    async awaitTemplateStep(runId, index) {
      const status = await attempt({ id: runId, work: (signal) => awaitStep(context, { runId, index, signal }) });
      if (status === 'failed') throw ApplicationFailure.nonRetryable("The run's failure says why", STEP_FAILED);
      return status;
    },
    runPolicy: (id) => attempt({ id, work: (signal) => runPolicy(context, id, signal) }),
    scanForDrift(installationId) {
      const since = new Date(activityInfo().scheduledTimestampMs);
      return attempt({
        id: installationId,
        work: (signal) => scanForDrift(context, { installationId, since, signal }),
      });
    },
  };
}
