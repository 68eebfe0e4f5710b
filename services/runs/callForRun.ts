import { followOperation, type Outcome } from '../../clients/techAdapter/followOperation.js';
import { failureOf, logsOf, presentable, statusOf } from '../../clients/techAdapter/readAnswer.js';
import { outcomeIn } from '../../clients/techAdapter/readRun.js';
import { provisionInfoOf, withInfos } from '../../core/provisioning/composeRequest.js';
import { secretsOfInfo } from '../../core/provisioning/secretsOfInfo.js';
import { parseDuration } from '../../core/quantities.js';
import { type Redact, redactorOf, secretsOfHeaders } from '../../core/redact.js';
import type { TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { reportWait } from '../currentWait.js';
import { untilStored } from '../database/untilStored.js';
import { loadDescriptor, partOf, readOwnYaml } from '../deployed/descriptors.js';
import { type AppendLogs, openLog } from '../deployed/openLog.js';
import { wake } from '../events/events.js';
import { connectionTo } from '../provisioning/adapters/connections.js';
import { infosFor } from '../provisioning/tasks/callForTask.js';
import { orderOf } from '../workloads/deploymentRuns.js';
import type { RunEnding } from '../workloads/endRun.js';
import { errorOf, type RunRow, triggerOf } from '../workloads/rows.js';
import { reasonAsError } from '../workloads/stopRuns.js';

interface Call {
  adapter: TechAdapter;
  signal: AbortSignal | undefined;
  /** Whether an earlier request for this run may have arrived, and has had no answer. */
  wasSent: boolean;
}

/** Whoever runs after it waits for this answer. */
const LONGEST_POLL = 500;

/** Makes the attempt's call, or picks it up where an earlier process left it, and says how it ended. */
export async function callForRun(
  context: Context,
  run: RunRow,
  { adapter, signal, wasSent }: Call,
): Promise<RunEnding> {
  const { db, settings } = context;
  const { id, workload, deadline } = run;
  const { audit, timeLimit } = triggerOf(workload);
  const connection = connectionTo(context, adapter);
  const { provisionInfo, secrets } = await loadDeployed(context, run);
  const redact = redactorOf([...secretsOfHeaders(connection.headers), ...secrets]);
  const appendLogs = await openRunLog(context, run);
  const warn = (message: string) =>
    appendLogs([{ timestamp: new Date().toISOString(), level: 'WARNING', message }], redact);
  const findCancel = () =>
    db.run.findFirst({ where: { id, cancelRequestedAt: { not: null } }, select: { error: true } });
  const isLate = () => deadline !== null && deadline <= new Date();
  // Beyond its limit, the adapter has as long to stop as it has for any call.
  const taskTime = (parseDuration(timeLimit) ?? 0) + settings.limits.adapterCallTime;

  const outcome = await followOperation(
    { ...connection, limits: { ...connection.limits, taskTime } },
    {
      name: 'run',
      body: [Buffer.from(JSON.stringify({ run: orderOf(run, audit), provisionInfo }))],
      resume: wasSent ? { token: run.token ?? undefined, startedAt: new Date() } : undefined,
      signal,
      longestPoll: LONGEST_POLL,
      isCancelled: async () => isLate() || (await findCancel()) !== null,
      async onToken(token) {
        await untilStored(context, signal, () => db.run.updateMany({ where: { id }, data: { token: token ?? null } }));
      },
      async onProgress(answer) {
        reportWait(`the tech adapter "${adapter.templateId}", which is still at work`);
        await appendLogs(logsOf(answer), redact);
      },
      onSetback: (error) => warn(error.userMessage),
    },
  );

  if (outcome.kind === 'answered') await untilStored(context, signal, () => appendLogs(logsOf(outcome.body), redact));
  const ending = endingOf(outcome, { redact, wasSent });
  if (ending.status !== 'failed') return ending;
  const cancel = await untilStored(context, signal, findCancel);
  if (cancel) return { status: 'cancelled', error: errorOf(cancel) };
  const fix = 'Make it quicker, or raise trigger.timeLimit.';
  const error = isLate() ? reasonAsError(`It was stopped at its time limit of ${timeLimit}`, fix) : ending.error;
  await warn(`Attempt ${run.attempts} failed: ${error?.userMessage ?? ''}`);
  return { ...ending, error };
}

function endingOf(result: Outcome, { redact, wasSent }: { redact: Redact; wasSent: boolean }): RunEnding {
  if (result.kind !== 'answered') {
    // A 500 may come after the commit, and a refusal of this request says nothing of an earlier one.
    const isInDoubt = result.kind === 'unknown' || wasSent || (result.kind === 'refused' && !result.status);
    return { status: isInDoubt ? 'unknown' : 'failed', error: presentable(result.error, redact) };
  }
  const outcome = outcomeIn(result.body, redact);
  const status = statusOf(result.body);
  if (status === 'COMPLETED' && !outcome?.withheld) return { status: 'succeeded', outcome };
  const error = presentable(
    failureOf(result.body, `Its adapter answered with the status ${status ?? 'missing'}`),
    redact,
  );
  if (outcome?.withheld) return { status: 'withheld', outcome, error };
  return { status: status === 'FAILED' || status === 'TERMINATED' ? 'failed' : 'unknown', outcome, error };
}

/** The whole product as it is deployed now, since an audit needs the contracts of ports that may have changed alone. */
async function loadDeployed(context: Context, { workload: { unitId, key } }: RunRow) {
  const { sealedResult, unit } = await context.db.componentState.findUniqueOrThrow({
    where: { unitId_key: { unitId, key } },
    select: { sealedResult: true, unit: { select: { liveHash: true } } },
  });
  const source = await loadDescriptor(context, unit.liveHash ?? '');
  const part = partOf(source, key);
  const infos = await infosFor(context, unitId, { source, part });
  const result = readOwnYaml(context.keyring.open(sealedResult ?? ''));
  const descriptor = { ...source.descriptor, root: withInfos(source.descriptor.root, infos) };
  return {
    provisionInfo: provisionInfoOf({ descriptor, part, result }),
    secrets: [...infos.values(), result.info].flatMap((info) => secretsOfInfo(info, source.text)),
  };
}

function openRunLog(context: Context, { id: runId, logSize }: RunRow): Promise<AppendLogs> {
  const { db } = context;
  return openLog(context, {
    logSize,
    stored: () => db.runLog.findMany({ where: { runId }, select: { digest: true } }),
    async store(lines, logSize) {
      await db.run.updateMany({ where: { id: runId }, data: { logSize } });
      await db.runLog.createMany({ data: lines.map((line) => ({ ...line, runId })), skipDuplicates: true });
      await wake(context, runId);
    },
  });
}
