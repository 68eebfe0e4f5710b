import { judgePromises } from '../../core/contracts/judgePromises.js';
import { healthOfRuns, judgeFreshness, type RunVerdict, summaryOfRuns } from '../../core/contracts/judgeRuns.js';
import type { Descriptor } from '../../core/descriptors/descriptor.js';
import type { Judgement } from '../../core/governance/schemas.js';
import { platform } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import { keyOf } from '../../core/urn.js';
import type { Contract as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { loadDescriptor } from '../deployed/descriptors.js';

export function runVerdictsOf({ runVerdicts }: Row): RunVerdict[] {
  return (runVerdicts ?? []) as unknown as RunVerdict[];
}

/** Call it in a transaction. */
export async function lockContract({ db }: Context, id: string): Promise<Row | null> {
  await db.$executeRaw`SELECT FROM "Contract" WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return db.contract.findUnique({ where: { id } });
}

export async function deployedDescriptorOf(context: Context, unitId: string): Promise<Descriptor | undefined> {
  const select = { liveHash: true, descriptorHash: true };
  const unit = await context.db.deploymentUnit.findUnique({ where: { id: unitId }, select });
  const hash = unit?.liveHash ?? unit?.descriptorHash;
  return hash ? (await loadDescriptor(context, hash)).descriptor : undefined;
}

/**
 * Brings up to date what runs say of a locked contract. `checks` replace the earlier ones of their ports. It returns the
 * time at which that changes by itself, or else Infinity.
 */
export async function reviewRuns(context: Context, contract: Row, checks: RunVerdict[] = []): Promise<number> {
  const { db } = context;
  const { id } = contract;
  const now = Date.now();
  const earlier = runVerdictsOf(contract);
  const standing = earlier.filter(
    ({ source, port, until = 0 }) => source === 'check' && until > now && !checks.some((it) => it.port === port),
  );
  const verdicts = [...standing, ...checks, ...(await judgeRefreshes(context, contract, now))];
  if (earlier.length + verdicts.length === 0) return Infinity;

  const runStatus = healthOfRuns(verdicts) ?? null;
  await db.contract.update({ where: { id }, data: { runVerdicts: toJson(verdicts), runStatus } });
  const summary = runStatus ? summaryOfRuns(verdicts) : 'No run has checked it lately';
  const note = summary === undefined ? null : shorten(summary, 1000);
  await db.$executeRaw`SELECT settle_contract(${id}::uuid, ${platform.ref}, ${note}::text)`;
  return verdicts.reduce((first, { until = Infinity }) => Math.min(first, until), Infinity);
}

/** A port that no run has ever refreshed is not judged. A contract is as fresh as the oldest of its subcomponents. */
async function judgeRefreshes(context: Context, contract: Row, now: number): Promise<RunVerdict[]> {
  const { key, environment, unitId } = contract;
  const descriptor = await deployedDescriptorOf(context, unitId);
  if (!descriptor) return [];
  const parts = descriptor.components.filter((part) => part.key === key || part.parentKey === key);
  const refreshes = await context.db.refresh.findMany({
    where: { environment, key: { in: parts.map((part) => part.key) } },
    orderBy: { refreshedAt: 'asc' },
  });
  const verdicts = parts.flatMap((part) => {
    const refresh = refreshes.find((it) => it.key === part.key) ?? (part.key === key ? refreshes[0] : undefined);
    return (refresh && judgeFreshness(part, refresh.refreshedAt, now)) ?? [];
  });
  return verdicts.length > 0 ? withoutGuarded(context, contract, descriptor, verdicts) : [];
}

/** A guardian that checks a promise has read the data itself, so its word counts. */
async function withoutGuarded(
  { db }: Context,
  { key, environment, policyIds }: Row,
  descriptor: Descriptor,
  verdicts: RunVerdict[],
): Promise<RunVerdict[]> {
  if (policyIds.length === 0) return verdicts;
  const results = await db.policyResult.findMany({
    where: { latest: true, policyId: { in: policyIds }, resource: key, environment },
    select: { judgement: true },
  });
  const reports = results.map(({ judgement }) => ({ details: (judgement as Judgement).details, isOverdue: false }));
  const guarded = judgePromises(descriptor, key, reports).filter(({ status }) => status !== 'not-checked');
  return verdicts.filter(
    ({ port, promises }) => !guarded.some(({ id, component }) => keyOf(component) === port && promises.includes(id)),
  );
}
