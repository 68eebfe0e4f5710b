import { ConflictError, NotFoundError } from '../../../core/errors.js';
import { AFTER_A_CANCEL } from '../../../core/provisioning/adaptersAtWork.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../../core/provisioning/protocol.js';
import type { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { readUnit } from '../../deployed/readUnit.js';
import { type UnitRow, WITH_UNIT } from '../../deployed/units.js';

export const ACTIVE = { status: { in: ['pending', 'running'] } } satisfies Prisma.DeploymentWhereInput &
  Prisma.TaskWhereInput;

export const HEADING = {
  omit: { sealedLatestEnriched: true },
  include: { ...WITH_UNIT, plan: { select: { operation: true, version: true, source: true } } },
} as const;

export type DeploymentRow = Prisma.DeploymentGetPayload<typeof HEADING>;

export async function findDeployment(context: Context, id: string): Promise<DeploymentRow> {
  const { omit, include } = HEADING;
  const row = await context.db.deployment.findUnique({ where: { id }, omit, include: { plan: include.plan } });
  if (row) return { ...row, unit: await readUnit(context, row.unitId) };
  throw new NotFoundError(`There is no deployment ${id}`, { fix: 'List them with: meshwright history' });
}

export async function refuseIfBusy({ db }: Context, { id: unitId, product, environment }: UnitRow): Promise<void> {
  const active = await db.deployment.findFirst({
    where: { unitId, ...ACTIVE },
    select: { id: true, cancelRequestedAt: true },
  });
  if (!active) return;
  throw new ConflictError(`The deployment ${active.id} of "${product.externalId}" to ${environment} is running`, {
    code: errorCodes.busy,
    fix: active.cancelRequestedAt
      ? AFTER_A_CANCEL
      : 'Wait for it with "meshwright status --wait", or stop it with "meshwright cancel".',
  });
}

export function failureIn({ error }: { error: Prisma.JsonValue }): CoordinatorError | undefined {
  return (error ?? undefined) as CoordinatorError | undefined;
}
