/** Each change of a task, with its event and with what it means for the component. */
import { additionsIn } from '../../../clients/techAdapter/readAnswer.js';
import type { Lineage } from '../../../core/lineage/protocol.js';
import type { CoordinatorError, Info } from '../../../core/provisioning/protocol.js';
import type { RunOutcome } from '../../../core/runs/protocol.js';
import { isWorkload } from '../../../core/runs/workloadsOf.js';
import type { Mapping } from '../../../core/yaml/data.js';
import { mergeData } from '../../../core/yaml/mergeData.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import { Prisma, type Task } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { currentHolders } from '../../database/fence.js';
import { toJson } from '../../database/json.js';
import { loadDescriptor, partOf, readOwnYaml } from '../../deployed/descriptors.js';
import { appendEvent, changeWithEvent, type NewEvent } from '../../events/events.js';
import { FROM_ADAPTER, storeReport } from '../../lineage/reports.js';
import { endDeploymentRun } from '../../workloads/deploymentRuns.js';
import { ACTIVE } from '../deployments/rows.js';
import { type DeploymentFacts, loadDeploymentFacts } from './loadDeploymentFacts.js';
import { startTogether, succeedTogether } from './recordTogether.js';

export interface TaskEnding {
  status: 'done' | 'failed' | 'skipped';
  reason?: string;
  error?: CoordinatorError;
  /** What a failure leaves of the component. Without it, the adapter was never reached and nothing has changed. */
  held?: 'failed' | 'unknown';
  /** The adapter may still be at work. */
  inDoubt?: boolean;
  answer?: Mapping;
  lineage?: Lineage;
  info?: Info;
  publicInfo?: Mapping;
  run?: RunOutcome;
}

/** Gives `false` if the task was cancelled in the meantime. */
export async function startTask(context: Context, task: Task): Promise<boolean> {
  const facts = await loadDeploymentFacts(context, task.deploymentId);
  const event = eventOf(task, facts, 'task.started', { status: 'running' });
  if (await startTogether(context, { id: task.id, event })) return true;
  const start = Prisma.sql`
    UPDATE "Task" SET status = 'running', "startedAt" = ${new Date()} WHERE id = ${task.id}::uuid AND status = 'pending'`;
  return changeWithEvent(context, start, event);
}

export async function noteSetback(
  context: Context,
  task: Task,
  { inDoubt, message }: { inDoubt: boolean; message?: string },
): Promise<void> {
  if (inDoubt) await context.db.task.updateMany({ where: { id: task.id }, data: unsettled(context) });
  if (message === undefined) return;
  const facts = await loadDeploymentFacts(context, task.deploymentId);
  await appendEvent(context, eventOf(task, facts, 'task.retrying', { status: 'running', reason: message }));
}

/** Ends a task whose provisioning has plainly succeeded. If it gives `false`, the task is left to `endTask`. */
export async function endPlainSuccess(context: Context, task: Task, ending: TaskEnding): Promise<boolean> {
  const { id, key, componentId, name, adapterId, descriptorHash } = task;
  const { status, answer, lineage, info, publicInfo } = ending;
  const facts = await loadDeploymentFacts(context, task.deploymentId);
  const { unitId, revision } = facts;
  if (task.action !== 'provision' || status !== 'done' || !answer || lineage || revision === undefined) return false;

  const part = partOf(await loadDescriptor(context, descriptorHash), key);
  const state = {
    ...{ unitId, key, componentId, name, kind: part.kind, adapterId, descriptorHash, revision },
    sealedResult: context.keyring.seal(writeYaml(answer)),
    additions: additionsIn(answer),
    sealedInfo: info && context.keyring.seal(writeYaml(mergeData(undefined, info))),
    publicInfo: publicInfo && toJson(publicInfo),
  };
  const event = eventOf(task, facts, 'task.ended', { status });
  return succeedTogether(context, { id, event, state, holders: currentHolders(), isWorkload: isWorkload(part) });
}

export async function endTask(context: Context, task: Task, ending: TaskEnding): Promise<void> {
  const { status, reason, error, held } = ending;
  const facts = await loadDeploymentFacts(context, task.deploymentId);
  const part = partOf(await loadDescriptor(context, task.descriptorHash), task.key);
  const { kind } = part;

  const { unsettledUntil = null } = ending.inDoubt ? unsettled(context) : {};
  const end = Prisma.sql`
    UPDATE "Task" SET status = ${status}::"TaskStatus", "endedAt" = ${new Date()}, reason = coalesce(${reason ?? null}, reason),
      error = coalesce(${error ? JSON.stringify(toJson(error)) : null}::json, error),
      "unsettledUntil" = coalesce(${unsettledUntil}, "unsettledUntil")
    WHERE id = ${task.id}::uuid AND status = ANY(${ACTIVE.status.in}::"TaskStatus"[])`;

  await context.atomically(async (context) => {
    if (!(await changeWithEvent(context, end, eventOf(task, facts, 'task.ended', { status, reason, error })))) return;
    if (task.action === 'provision' && (status === 'done' || held)) {
      await recordProvision(context, { ...task, kind }, { ...ending, facts });
      if (status === 'done' && ending.lineage)
        await storeReport(context, { ...task, unitId: facts.unitId, origin: FROM_ADAPTER, lineage: ending.lineage });
    } else if (status === 'done' || held) {
      await recordRemoval(context, task, { ...ending, facts });
    }
    if (isWorkload(part)) await endDeploymentRun(context, task, ending);
  });
}

async function recordProvision(
  { db, keyring }: Context,
  { key, componentId, name, kind, adapterId, descriptorHash }: Task & { kind: string | undefined },
  { facts: { unitId, revision }, held, error, answer, info, publicInfo }: TaskEnding & { facts: DeploymentFacts },
): Promise<void> {
  const where = { unitId_key: { unitId, key } };
  // After a failure, the adapter still holds what it last provisioned. A removal must name that, with its info.
  const before = held && (await db.componentState.findUnique({ where }));
  const keepsDescriptor = revision === undefined || Boolean(before?.provisionedHash);
  const earlierInfo = before?.sealedInfo ? readOwnYaml(keyring.open(before.sealedInfo)) : undefined;

  const state = {
    componentId,
    name,
    kind,
    adapterId,
    dataRemoved: false,
    status: held ?? ('deployed' as const),
    error: error ? toJson(error) : Prisma.DbNull,
    sealedInfo: info && keyring.seal(writeYaml(mergeData(earlierInfo, info))),
    publicInfo: publicInfo && toJson({ ...(before?.publicInfo as object | undefined), ...publicInfo }),
    ...(!held &&
      answer && {
        provisionedHash: descriptorHash,
        sealedResult: keyring.seal(writeYaml(answer)),
        additions: additionsIn(answer),
      }),
  };
  await db.componentState.upsert({
    where,
    create: { ...state, unitId, key, descriptorHash, revision: held ? 0 : (revision ?? 0) },
    update: { ...state, ...(!keepsDescriptor && { descriptorHash }), ...(!held && { revision }) },
    select: { id: true },
  });
}

async function recordRemoval(
  { db }: Context,
  { key, adapterId, removeData }: Task,
  { facts: { unitId }, held, error }: TaskEnding & { facts: DeploymentFacts },
): Promise<void> {
  const gone = { status: 'removed', dataRemoved: removeData, revision: 0, provisionedHash: null } as const;
  const forgotten = {
    additions: [],
    sealedResult: null,
    sealedInfo: null,
    publicInfo: Prisma.DbNull,
    error: Prisma.DbNull,
  };
  await db.componentState.updateMany({
    where: { unitId, key, adapterId },
    data: held ? { status: held, error: error && toJson(error) } : { ...gone, ...forgotten },
  });
}

function unsettled({ settings }: Context): { unsettledUntil: Date } {
  return { unsettledUntil: new Date(Date.now() + settings.limits.adapterCallTime) };
}

function eventOf(
  { id, componentId, name, action, deploymentId }: Task,
  { actor }: DeploymentFacts,
  type: string,
  news: object,
): NewEvent {
  return { type, actor, subject: deploymentId, data: { id, componentId, name, action, ...news } };
}
