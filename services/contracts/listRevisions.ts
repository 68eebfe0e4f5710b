/** The history of a port's contract. It is worked out from the stored deployments, so it reaches back to the first. */
import { Type } from 'typebox';
import type { Landscape } from '../../core/catalog/landscape.js';
import { worstOf } from '../../core/contracts/changes.js';
import { diffPorts, portsOf } from '../../core/contracts/diffPorts.js';
import type { ContractRevision } from '../../core/contracts/schemas.js';
import type { Part } from '../../core/descriptors/descriptor.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { publicFields } from '../../core/marketplace/listingsOf.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { isWithin } from '../../core/urn.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { Bool, Int, queryRows, Text, TextOrNull, Timestamp } from '../database/queryRows.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { findListed } from '../deployed/listings.js';
import { numberCursor, pageSize } from '../paging.js';

/** Each costs the reading of a descriptor. A page that ends here may be short, and has a cursor. */
const MOST_COMPARED = 200;

const RunRow = {
  id: Text,
  number: Int,
  at: Timestamp,
  by: Text,
  operation: Text,
  version: TextOrNull,
  acknowledgedBy: TextOrNull,
  reason: TextOrNull,
  /** Whether it succeeded, and was for the whole product. */
  isWhole: Bool,
  planHash: TextOrNull,
  /** Of the last task that it completed on the port. */
  action: Type.Union([Type.Enum(['provision', 'unprovision']), Type.Null()]),
  taskHash: TextOrNull,
};

type Run = Awaited<ReturnType<typeof findRuns>>[number];

/** A deployment that took the port from one descriptor to another. With none, the port is not deployed. */
interface Step {
  run: Run;
  before: string | null;
  after: string | null;
}

/** Newest first. A deployment that left the contract as it was is left out. A product has the changes of all its ports. */
export async function listRevisions(
  context: Context,
  actor: Actor,
  query: ListingRef & PageQuery,
): Promise<Page<ContractRevision>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const below = numberCursor(query) ?? Infinity;
  const [{ unitId, key, parentKey }] = await findListed(context, query);
  const landscape = await surroundingsOf(context, []);
  const scope = parentKey === null ? undefined : key;
  const steps = stepsOf(await findRuns(context, unitId, scope)).filter(({ run }) => run.number < below);

  const items: ContractRevision[] = [];
  let nextCursor: string | undefined;
  for (const [compared, { run, before, after }] of steps.toReversed().entries()) {
    if (items.length === size || compared === MOST_COMPARED) return { items, nextCursor };
    nextCursor = String(run.number);
    const old = await portsIn(context, before, { scope, landscape });
    const fresh = await portsIn(context, after, { scope, landscape });
    const changes = diffPorts(old, fresh);
    if (changes.length > 0) items.push(revisionOf(run, changes));
  }
  return { items };
}

/** A resumed deployment goes on under the acknowledgement that its goal has kept. */
function findRuns({ db }: Context, unitId: string, key: string | undefined) {
  return queryRows(db, RunRow)`
    SELECT d.id::text, d.number, coalesce(d."endedAt", d."createdAt") AS at, d."createdBy" AS by, n.operation::text,
      n.version, n.goal->'acknowledged'->>'by' AS "acknowledgedBy", n.goal->'acknowledged'->>'reason' AS reason,
      d.status = 'succeeded' AND n.goal->>'only' IS NULL AS "isWhole", n."descriptorHash" AS "planHash",
      t.action::text, t."descriptorHash" AS "taskHash"
    FROM "Deployment" d JOIN "Plan" n ON n.id = d."planId" LEFT JOIN LATERAL (
      SELECT action, "descriptorHash" FROM "Task"
      WHERE "deploymentId" = d.id AND key = ${key ?? null}::text AND status = 'done' ORDER BY "endedAt" DESC, position DESC LIMIT 1
    ) t ON true
    WHERE d."unitId" = ${unitId}::uuid AND d.began AND n.operation <> 'reconcile' ORDER BY d.number`;
}

/** What the port's adapter completed counts, even in a deployment that failed elsewhere. */
function stepsOf(runs: Run[]): Step[] {
  const steps: Step[] = [];
  let before: string | null = null;
  for (const run of runs) {
    let after: string | null = before;
    if (run.action !== null) after = run.action === 'provision' ? run.taskHash : null;
    else if (run.isWhole) after = run.operation === 'undeploy' ? null : run.planHash;
    if (after !== before) steps.push({ run, before, after });
    before = after;
  }
  return steps;
}

async function portsIn(
  context: Context,
  hash: string | null,
  { scope, landscape }: { scope: string | undefined; landscape: Landscape },
): Promise<Part[]> {
  if (hash === null) return [];
  const { descriptor } = await loadDescriptor(context, hash);
  return portsOf(descriptor, landscape)
    .filter(({ key }) => scope === undefined || isWithin(key, scope))
    .map((part) => ({ ...part, fields: publicFields(part) }));
}

function revisionOf(run: Run, changes: ContractRevision['changes']): ContractRevision {
  const { id, at, by, operation, version, acknowledgedBy, reason } = run;
  const worst = worstOf(changes, 'consumer');
  const grade = worst === 'unchanged' ? 'safe' : worst;
  const isAcknowledged = grade === 'breaking' && acknowledgedBy !== null && reason !== null;
  return {
    deploymentId: id,
    at: at.toISOString(),
    by,
    operation,
    version: version ?? undefined,
    grade,
    changes,
    acknowledged: isAcknowledged ? { by: acknowledgedBy, reason } : undefined,
  };
}
