import { followOperation, type Outcome } from '../../../clients/techAdapter/followOperation.js';
import {
  additionsIn,
  failureOf,
  infoOf,
  logsOf,
  presentable,
  statusOf,
} from '../../../clients/techAdapter/readAnswer.js';
import { outcomeIn } from '../../../clients/techAdapter/readRun.js';
import type { Part } from '../../../core/descriptors/descriptor.js';
import { readLineage } from '../../../core/lineage/readLineage.js';
import { composeRequest } from '../../../core/provisioning/composeRequest.js';
import { reviewedFor } from '../../../core/provisioning/reviewedDrops.js';
import { secretsOfInfo } from '../../../core/provisioning/secretsOfInfo.js';
import { type Redact, redactData, redactorOf, secretsOfHeaders, textsIn } from '../../../core/redact.js';
import { keyOf } from '../../../core/urn.js';
import { type Mapping, valueAt, without } from '../../../core/yaml/data.js';
import type { Task, TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { briefGuardian } from '../../contracts/guardians.js';
import { reportWait } from '../../currentWait.js';
import { PREPARED } from '../../database/connect.js';
import { gather } from '../../database/gather.js';
import { Int, queryRows, Text } from '../../database/queryRows.js';
import { untilStored } from '../../database/untilStored.js';
import { loadDescriptor, partOf, readOwnYaml, type StoredDescriptor } from '../../deployed/descriptors.js';
import { beginDeploymentRun } from '../../workloads/deploymentRuns.js';
import { knows, noteAdditions } from '../adapters/additions.js';
import { connectionTo } from '../adapters/connections.js';
import { loadDeploymentFacts } from './loadDeploymentFacts.js';
import { openTaskLog, redactTaskLog } from './openTaskLog.js';
import { noteSetback, type TaskEnding } from './recordTask.js';

/** Makes the task's call, or picks it up where an earlier process left it, and says how it ended. */
export async function callForTask(
  context: Context,
  task: Task,
  { adapter, signal }: { adapter: TechAdapter; signal: AbortSignal | undefined },
): Promise<TaskEnding> {
  const { db } = context;
  const facts = await loadDeploymentFacts(context, task.deploymentId);
  const source = await loadDescriptor(context, task.descriptorHash);
  const part = partOf(source, task.key);
  const infos = await infosFor(context, facts.unitId, { source, part });
  const orders = await briefGuardian(context, { ...facts, descriptor: source.descriptor, part });
  if (orders) infos.set(part.key, orders);
  const connection = connectionTo(context, adapter);
  const appendLogs = await openTaskLog(context, task);

  // An adapter may echo anything that it was sent, or that it has just made.
  const headerSecrets = secretsOfHeaders(connection.headers);
  const redactorFor = (answer: Mapping = {}): Redact => {
    let redact: Redact | undefined;
    const secrets = () => [...infos.values(), answer.info].flatMap((info) => secretsOfInfo(info, source.text));
    return (text) => facts.redact((redact ??= redactorOf([...headerSecrets, ...secrets()]))(text));
  };

  const { removeData, startedAt } = task;
  const { latestEnriched } = facts;
  const mendAccess = facts.mendAccess?.includes(part.key);
  const reviewed = reviewedFor(task, facts.reviewedDrops);
  const previewFields =
    reviewed || knows(adapter, 'preview')
      ? { reviewed, mendDrift: facts.mendDrift, rollback: facts.isRollback || undefined }
      : undefined;
  const run =
    task.action === 'provision' && knows(adapter, 'run') ? await beginDeploymentRun(context, task) : undefined;
  if (startedAt && task.token === null) await noteSetback(context, task, { inDoubt: true });
  const outcome = await followOperation(connection, {
    name: task.action,
    body: composeRequest({
      descriptor: source.descriptor,
      part,
      removeData,
      mendAccess,
      previewFields,
      run,
      infos,
      latestEnriched,
    }),
    resume: startedAt ? { token: task.token ?? undefined, startedAt } : undefined,
    signal,
    isCancelled: async () =>
      !(await db.deployment.count({ where: { id: task.deploymentId, cancelRequestedAt: null } })),
    async onToken(token) {
      await untilStored(context, signal, () =>
        db.task.updateMany({ where: { id: task.id }, data: { token: token ?? null } }),
      );
    },
    async onProgress(answer) {
      reportWait(`the tech adapter "${task.adapterId}", which is still at work`);
      await appendLogs(logsOf(answer), redactorFor(answer));
    },
    async onSetback(error, inDoubt) {
      const { userMessage } = presentable(error, redactorFor());
      reportWait(`another try (${userMessage})`);
      const line = { timestamp: new Date().toISOString(), level: 'WARNING', message: userMessage } as const;
      await appendLogs([line], (text) => text);
      await noteSetback(context, task, { inDoubt, message: userMessage });
    },
  });

  const answer = outcome.kind === 'answered' ? outcome.body : undefined;
  const redact = redactorFor(answer);
  await untilStored(context, signal, async () => {
    if (!answer) return;
    await noteAdditions(context, adapter, additionsIn(answer));
    if (secretsOfInfo(answer.info, source.text).length > 0) await redactTaskLog(context, task, redact);
    await appendLogs(logsOf(answer), redact);
  });
  const { error, ...ending } = endingOf(outcome, task);
  const info = answer && infoOf(answer);
  const lent = [...headerSecrets, ...textsIn(valueAt(orders, 'privateInfo', '__meshwright', 'token'))];
  const publicInfo = info && (redactData(info.publicInfo, redactorOf(lent)) as Mapping);
  return {
    ...ending,
    error: error && presentable(error, redact),
    // Lineage is kept apart, since the answer goes back to the adapter with each later call.
    answer: answer && without(answer, 'lineage'),
    lineage: readLineage(answer?.lineage, redact),
    info,
    publicInfo,
    run: answer && outcomeIn(answer, redact),
  };
}

function endingOf(outcome: Outcome, { adapterId }: Task): TaskEnding {
  if (outcome.kind === 'unreached') return { status: 'failed', error: outcome.error };
  if (outcome.kind === 'refused') return { status: 'failed', error: outcome.error, held: 'failed' };
  if (outcome.kind === 'unknown')
    return { status: 'failed', error: outcome.error, held: 'unknown', inDoubt: outcome.inDoubt };

  const status = statusOf(outcome.body);
  if (status === 'COMPLETED') return { status: 'done' };
  const fallback = `The tech adapter "${adapterId}" answered with ${status ? `the status ${status}` : 'no status'}`;
  return {
    status: 'failed',
    error: failureOf(outcome.body, fallback),
    held: status === 'FAILED' ? 'failed' : 'unknown',
  };
}

/** The `info` of the system, of the part's parent and of its dependencies. */
export async function infosFor(
  context: Context,
  unitId: string,
  { source: { descriptor, parts }, part }: { source: StoredDescriptor; part: Part },
): Promise<Map<string, Mapping>> {
  const named = new Set([descriptor.system.key, part.parentKey, ...part.dependsOn.map(keyOf)]);
  const inside =
    part.dependsOn.length > 0
      ? descriptor.components.filter((other) => other.parentKey && named.has(other.parentKey))
      : [];
  const keys = [...named, ...inside.map(({ key }) => key)].flatMap((key) => {
    return key !== undefined && key !== part.key && parts.get(key)?.adapterId !== undefined ? [key] : [];
  });
  if (keys.length === 0) return new Map();

  const states = await findInfos(context, { unitId, keys });
  return new Map(states.map(({ key, sealedInfo }) => [key, readOwnYaml(context.keyring.open(sealedInfo))]));
}

const findInfos = gather(async ({ db }, asked: { unitId: string; keys: string[] }[]) => {
  const wanted = asked.flatMap(({ unitId, keys }, asker) => keys.map((key) => ({ asker, unitId, key })));
  const states = await queryRows(db, { asker: Int, key: Text, sealedInfo: Text })`
    ${PREPARED} SELECT asker, key, "sealedInfo"
    FROM json_to_recordset(${JSON.stringify(wanted)}::json) AS wanted (asker int, "unitId" uuid, key text), LATERAL (
      SELECT "sealedInfo" FROM "ComponentState"
      WHERE "unitId" = wanted."unitId" AND key = wanted.key AND status <> 'removed' AND "sealedInfo" IS NOT NULL LIMIT 1
    ) state`;
  return asked.map((_, index) => states.filter(({ asker }) => asker === index));
});
