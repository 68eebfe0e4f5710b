/** The state of each deployed contract. */
import { summaryOf } from '../../core/contracts/checks.js';
import { isMarkedContract } from '../../core/contracts/contractOf.js';
import { guardsOf } from '../../core/contracts/guardians.js';
import type { Descriptor } from '../../core/descriptors/descriptor.js';
import { ForbiddenError } from '../../core/errors.js';
import type { Policy } from '../../core/governance/schemas.js';
import { type Actor, platform } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import { keyOf } from '../../core/urn.js';
import type { Contract as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { toJson } from '../database/json.js';
import { BoolOrNull, queryRows, Text, TextArray } from '../database/queryRows.js';
import type { UnitRow } from '../deployed/units.js';
import type { Found } from '../governance/recordResults.js';
import { guardianPoliciesFor, isGuardianPolicy } from './guardianPolicies.js';
import { lockContract, reviewRuns } from './reviewRuns.js';

const LONGEST_SECONDS = 2 ** 31 - 1;

/**
 * Notes the contracts of a descriptor, and who guards them. A deployment that begins only adds to what is known, so that
 * a guardian can report at once. What `isLive` replaces it.
 */
export async function trackContracts(
  context: Context,
  unit: UnitRow,
  { descriptor, isLive }: { descriptor: Descriptor | undefined; isLive: boolean },
): Promise<void> {
  const { db, jobs, settings } = context;
  const { id: unitId, environment } = unit;
  const parts = descriptor?.components.filter(({ fields }) => isMarkedContract(fields)) ?? [];
  if (isLive)
    await forgetContracts(
      context,
      unitId,
      parts.map(({ key }) => key),
    );
  if (!descriptor || parts.length === 0) return;
  const policies = await guardianPoliciesFor(context, environment, descriptor.system.kind ?? 'dataproduct');
  const guards = guardsOf(descriptor, (id) => policies.has(id ?? ''));

  for (const { key, id: externalId, name } of parts) {
    const where = { unitId_key: { unitId, key } };
    const known = await db.contract.findUnique({ where });
    const own = guards.filter(
      ({ contractId, guardian }) => keyOf(contractId) === key && policies.get(guardian.adapterId ?? ''),
    );
    const joined = (values: string[], earlier: string[] = []) => [...new Set([...values, ...(isLive ? [] : earlier)])];
    const guardians = joined(
      own.map(({ guardian }) => guardian.key),
      known?.guardians,
    );
    const policyIds = joined(
      own.flatMap(({ guardian }) => policies.get(guardian.adapterId ?? '')?.id ?? []),
      known?.policyIds,
    );
    const patience = Math.min(...own.map((guard) => guard.reportWithin ?? settings.contracts.staleAfter));
    const data = {
      externalId,
      name,
      guardians,
      policyIds,
      reportWithin: Math.min(Math.ceil(patience / 1000), LONGEST_SECONDS),
    };
    const create = { ...data, unitId, key, environment, product: unit.product.key, status: 'unguarded' };
    const { id, guardianStatus: status } = await db.contract.upsert({ where, create, update: data });
    if (!isLive) continue;
    await db.policyResult.updateMany({
      where: { resource: key, environment, latest: true, policyId: { in: known?.policyIds ?? [], notIn: policyIds } },
      data: { latest: false },
    });
    if (guardians.length === 0 || status === 'unguarded')
      await setGuardianStatus(context, id, guardians.length > 0 ? 'waiting' : 'unguarded');
    // The freshness that it promises may have changed.
    const dueAt = await monitorContract(context, id);
    if (dueAt ?? known?.dueAt) await jobs.wake('monitorContract', id);
  }
}

async function forgetContracts({ db, jobs }: Context, unitId: string, kept: string[]): Promise<void> {
  for (const { id, key: resource, environment, policyIds, dueAt } of await db.contract.findMany({
    where: { unitId, key: { notIn: kept } },
  })) {
    await db.contract.delete({ where: { id } });
    await db.policyResult.updateMany({
      where: { resource, environment, latest: true, policyId: { in: policyIds } },
      data: { latest: false },
    });
    if (dueAt) await jobs.wake('monitorContract', id);
  }
}

async function setGuardianStatus({ db }: Context, id: string, status: string): Promise<void> {
  await db.$executeRaw`SELECT set_guardian_status(${id}::uuid, ${status}, ${platform.ref}, NULL)`;
}

/** Marks a contract stale or late if its time is up. It says when that will be, unless a report or a run comes first. */
export function monitorContract(context: Context, id: string): Promise<Date | null> {
  return context.atomically(async (context) => {
    const contract = await lockContract(context, id);
    if (!contract) return null;
    const next = Math.min(await reviewGuardians(context, contract), await reviewRuns(context, contract));
    const dueAt = next === Infinity ? null : new Date(next);
    await context.db.contract.updateMany({ where: { id }, data: { dueAt } });
    return dueAt;
  });
}

/** Returns the time by which a guardian must report, or else Infinity. */
async function reviewGuardians(context: Context, contract: Row): Promise<number> {
  const { id, guardianStatus: status, since, lastReportAt, reportWithin } = contract;
  if (status === 'unguarded' || status === 'stale') return Infinity;
  const staleAt = (status === 'waiting' ? since : (lastReportAt ?? since)).getTime() + reportWithin * 1000;
  if (staleAt > Date.now()) return staleAt;
  await setGuardianStatus(context, id, 'stale');
  return Infinity;
}

/** Takes results that are meant for contracts, and says whether they were. Only a change of state wakes a workflow. */
export async function recordReports(
  context: Context,
  actor: Actor,
  policy: Policy,
  found: readonly Found[],
): Promise<boolean> {
  const { db, jobs } = context;
  const reports: (Found & { id: string })[] = [];
  for (const { resource, judgement } of found) {
    const contracts = await queryRows(db, { id: Text, unitId: Text, guardians: TextArray })`
      ${PREPARED} SELECT id::text, "unitId"::text, guardians FROM "Contract"
      WHERE key = ${keyOf(resource.id)} AND environment = ${resource.environment} AND ${policy.id}::uuid = ANY("policyIds")`;
    const { guardian } = actor;
    const contract = contracts.find(
      ({ unitId, guardians }) => !guardian || (guardian.unitId === unitId && guardians.includes(guardian.key)),
    );
    if (contract) reports.push({ id: contract.id, resource, judgement });
    else if (guardian || (await isGuardianPolicy(context, policy))) {
      throw new ForbiddenError(`This guardian does not guard "${resource.id}" in ${resource.environment}`, {
        fix: 'Report on a deployed contract that its __dataContractGuardianSpec names, to the policy that it was provisioned with.',
      });
    }
  }
  if (reports.length < found.length) return false;

  for (const { id, judgement } of reports) {
    const summary = shorten(summaryOf(judgement.details) ?? '', 1000) || null;
    const [{ changed } = { changed: false }] = await queryRows(db, { changed: BoolOrNull })`
      ${PREPARED} SELECT record_report(${id}::uuid, ${policy.id}::uuid, ${JSON.stringify(toJson(judgement))}::json, ${actor.ref}, ${summary}::text) AS changed`;
    if (changed) await jobs.wake('monitorContract', id);
  }
  return true;
}
