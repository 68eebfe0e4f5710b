import { countPromises } from '../../core/contracts/judgePromises.js';
import { withRunVerdicts } from '../../core/contracts/judgeRuns.js';
import type { Contract, ContractSummary, CountedContract, Health } from '../../core/contracts/schemas.js';
import { NotFoundError } from '../../core/errors.js';
import type { Judgement } from '../../core/governance/schemas.js';
import { type Actor, authorize, type Scope } from '../../core/identity/rights.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Contract as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';
import { readPromises } from './readPromises.js';
import { runVerdictsOf } from './reviewRuns.js';

const CHANGES_SHOWN = 100;

export async function listContracts(
  context: Context,
  actor: Actor,
  { product, environment, troubled, ...query }: PageQuery & Scope & { troubled?: boolean },
): Promise<Page<CountedContract>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const status = troubled ? { in: ['violated', 'stale'] } : undefined;
  const where = { environment, status, product: product && keyOf(product), id: { gt: uuidCursor(query) } };
  const rows = await context.db.contract.findMany({ where, orderBy: { id: 'asc' }, take: size + 1 });
  const promises = await readPromises(context, rows);
  const item = (row: Row) => ({ ...summaryOf(row), promiseCounts: countPromises(promises.get(row.id) ?? []) });
  return pageOf(rows, size, { item, cursor: ({ id }) => id });
}

/** A guardian's report is meant for consumers, so everybody who reads the marketplace sees it. */
export async function getContract(context: Context, actor: Actor, { id, environment }: ListingRef): Promise<Contract> {
  authorize(actor, 'catalog.read');
  const { db } = context;
  const row = await db.contract.findFirst({ where: { key: keyOf(id), environment } });
  if (!row) {
    requireEnvironment(context, environment);
    throw new NotFoundError(`No data contract "${id}" is deployed in ${environment}`, {
      fix: 'A component is one if it has "__dataContractEnabled: true".',
    });
  }
  const where = { policyId: { in: row.policyIds }, resource: row.key, environment, latest: true };
  const report = await db.policyResult.findFirst({ where, orderBy: [{ outcome: 'asc' }, { id: 'desc' }] });
  const events = await db.event.findMany({ where: { subject: row.id }, orderBy: { id: 'desc' }, take: CHANGES_SHOWN });
  const history = events.map(({ type, at, data }) => ({
    status: type.replace('contract.', '') as Health,
    at: at.toISOString(),
    summary: (data as { note: string | null }).note ?? undefined,
  }));
  const promises = (await readPromises(context, [row])).get(row.id) ?? [];
  const details = withRunVerdicts((report?.judgement as Judgement | undefined)?.details, row.key, runVerdictsOf(row));
  return { ...summaryOf(row), promiseCounts: countPromises(promises), promises, details, history };
}

export function summaryOf({
  externalId: id,
  name,
  product,
  environment,
  status,
  since,
  lastReportAt,
  policyIds,
}: Row): ContractSummary {
  const times = { since: since.toISOString(), lastReportAt: lastReportAt?.toISOString() };
  return { id, name, product, environment, status: status as Health, ...times, guardianPolicyId: policyIds[0] };
}
