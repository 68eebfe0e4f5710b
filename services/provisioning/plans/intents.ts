/** Turns each kind of request into what the plan should bring about. */
import type { DescriptorReading } from '../../../core/descriptors/readDescriptor.js';
import { ConflictError, InputError, NotFoundError } from '../../../core/errors.js';
import type { Finding, Locate } from '../../../core/findings.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { type Goal, partsByHash, wantedOf } from '../../../core/provisioning/goal.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import type { PlanRequest, PlanSource } from '../../../core/provisioning/schemas.js';
import { selectParts } from '../../../core/provisioning/selectParts.js';
import { productOfComponent } from '../../../core/urn.js';
import { diffData } from '../../../core/yaml/diffData.js';
import type { Operation, Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { storeDescriptor } from '../../deployed/descriptors.js';
import { ensureUnit, heldBy, type UnitRow } from '../../deployed/units.js';
import { refuseIfBusy } from '../deployments/rows.js';
import { findMissingAdapters } from './findMissingAdapters.js';

export interface Intent {
  unit: UnitRow;
  operation: Operation;
  goal: Goal;
  descriptorHash: string | null;
  /** Without it, that of the deployment which brought the same descriptor. */
  source?: PlanSource;
  resumesId?: string;
  findings?: Finding[];
  locate?: Locate;
}

/** Errors that leave the parts clear enough for adapters to be asked about them too. */
const PLANNABLE_ERRORS = /^descriptor\.(?:unknown-dependency|missing-field)$|^(?:types|release|entity)\./;

export async function intendDeploy(
  context: Context,
  actor: Actor,
  { descriptor, findings, locate, source: cameFrom }: DescriptorReading & Pick<Intent, 'source'>,
  { environment, ...request }: PlanRequest,
): Promise<Intent> {
  if (!descriptor) throw refusalOf(findings, 'The descriptor');
  // A component's id names a product too, and must not be a way into another team's.
  const named = descriptor.components.flatMap(({ key }) => productOfComponent(key) ?? []);
  for (const product of new Set([descriptor.system.id, ...named])) {
    authorize(actor, 'deployments.plan', { product, environment });
  }

  const isClear = findings.every(({ severity, code }) => severity !== 'error' || PLANNABLE_ERRORS.test(code));
  if (!isClear || [descriptor.system, ...descriptor.components].some(({ id }) => id === '')) {
    const needs = wantedOf({ hash: '', descriptor });
    const missing = await findMissingAdapters(context, { environment, needs, locate });
    throw refusalOf([...findings, ...missing], 'The descriptor');
  }

  const source = await storeDescriptor(context, descriptor);
  const unit = await ensureUnit(context, descriptor, environment);
  const { wanted, only } = request.only
    ? selectParts(request.only, wantedOf(source), await heldBy(context, unit.id))
    : { wanted: wantedOf(source), only: undefined };
  const forceBefore = request.force ? unit.revision + 1 : undefined;
  const goal = {
    parts: partsByHash(wanted),
    only,
    forceBefore,
    removeData: request.removeData ?? false,
    ...acknowledgementOf(actor, request),
  };
  return { unit, operation: 'deploy', goal, descriptorHash: source.hash, source: cameFrom, findings, locate };
}

export function intendUndeploy(
  unit: UnitRow,
  { removeData = false, force }: Pick<PlanRequest, 'removeData' | 'force'>,
): Intent {
  return { unit, operation: 'undeploy', goal: { parts: {}, removeData, force }, descriptorHash: null };
}

export async function intendResume(
  context: Context,
  unit: UnitRow,
  { removeData, force, actor, ...request }: PlanRequest & { actor: Actor },
): Promise<Intent> {
  await refuseIfBusy(context, unit);
  const { id, operation, goal, descriptorHash } = await requireLastRun(context, unit);
  return {
    unit,
    operation,
    goal: {
      ...goal,
      removeData: removeData || goal.removeData,
      force: force ?? goal.force,
      ...acknowledgementOf(actor, request),
    },
    descriptorHash,
    resumesId: id,
  };
}

/** Provisions once more what is deployed, whatever the sources say by now. */
export async function intendRedeploy(context: Context, unit: UnitRow): Promise<Intent> {
  await refuseIfBusy(context, unit);
  const { goal, descriptorHash } = await requireLastRun(context, unit);
  if (unit.status !== 'deployed') {
    throw new ConflictError(`"${unit.product.externalId}" is ${unit.status} in ${unit.environment}`, {
      fix: 'Deploy it, resume it, or roll it back.',
    });
  }
  const again = { parts: goal.parts, forceBefore: unit.revision + 1, removeData: false };
  return { unit, operation: 'deploy', goal: again, descriptorHash };
}

export async function intendRollback(
  context: Context,
  unit: UnitRow,
  {
    to,
    removeData = false,
    actor,
    ...request
  }: Pick<PlanRequest, 'to' | 'removeData' | 'acknowledge'> & { actor: Actor },
): Promise<Intent> {
  await refuseIfBusy(context, unit);
  const run = to === undefined ? await lastGoodRun(context, unit) : await chosenRun(context, unit, to);
  const goal = { parts: run?.goal.parts ?? {}, removeData, ...acknowledgementOf(actor, request) };
  return { unit, operation: 'rollback', goal, descriptorHash: run?.descriptorHash ?? null };
}

function acknowledgementOf(
  { ref: by }: Actor,
  { acknowledge: reason }: Pick<PlanRequest, 'acknowledge'>,
): Pick<Goal, 'acknowledged'> {
  return reason === undefined ? {} : { acknowledged: { by, reason } };
}

async function lastGoodRun(context: Context, unit: UnitRow) {
  const last = await requireLastRun(context, unit);
  if (last.operation === 'rollback') return last;

  let run = await findRun(context, unit, { good: true });
  if (!last.good) return run;
  while (run && diffData(run.goal.parts, last.goal.parts).length === 0) {
    run = await findRun(context, unit, { good: true, number: { lt: run.number } });
  }
  if (run) return run;
  throw new ConflictError(`"${unit.product.externalId}" is healthy, and has no earlier deployment to return to`, {
    fix: 'To take it down, use: meshwright undeploy',
  });
}

async function chosenRun(context: Context, unit: UnitRow, id: string) {
  const run = await findRun(context, unit, { id });
  const fix = 'Choose one that succeeded from: meshwright history';
  if (!run)
    throw new NotFoundError(`"${unit.product.externalId}" has no deployment ${id} in ${unit.environment}`, { fix });
  if (!run.good) throw new InputError(`The deployment ${id} did not leave the product healthy`, { fix });
  return run;
}

async function requireLastRun(context: Context, unit: UnitRow) {
  const run = await findRun(context, unit, {});
  if (run) return run;
  throw new NotFoundError(`The product "${unit.product.externalId}" has never been deployed to ${unit.environment}`);
}

/** The latest matching deployment among those that somebody asked for and that ran. */
async function findRun({ db }: Context, unit: UnitRow, where: Prisma.DeploymentWhereInput) {
  const found = await db.deployment.findFirst({
    where: { ...where, unitId: unit.id, began: true, plan: { operation: { not: 'reconcile' } } },
    select: {
      id: true,
      number: true,
      good: true,
      plan: { select: { operation: true, goal: true, descriptorHash: true } },
    },
    orderBy: { number: 'desc' },
  });
  return found ? { ...found, ...found.plan, goal: found.plan.goal as unknown as Goal } : undefined;
}
