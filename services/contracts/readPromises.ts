import { judgePromises } from '../../core/contracts/judgePromises.js';
import { withRunVerdicts } from '../../core/contracts/judgeRuns.js';
import type { JudgedPromise } from '../../core/contracts/schemas.js';
import type { Judgement } from '../../core/governance/schemas.js';
import type { Contract as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { loadDescriptors } from '../deployed/descriptors.js';
import { runVerdictsOf } from './reviewRuns.js';

/** What each contract promises as it is deployed, and what its guardians and runs last said of that. By the id of its row. */
export async function readPromises(context: Context, contracts: Row[]): Promise<Map<string, JudgedPromise[]>> {
  const { db } = context;
  const units = await db.deploymentUnit.findMany({
    where: { id: { in: contracts.map(({ unitId }) => unitId) } },
    select: { id: true, liveHash: true, descriptorHash: true },
  });
  const hashes = new Map(units.map((unit) => [unit.id, unit.liveHash ?? unit.descriptorHash]));
  const descriptors = await loadDescriptors(
    context,
    [...hashes.values()].filter((hash) => hash !== null),
  );
  const results = await db.policyResult.findMany({
    where: {
      latest: true,
      policyId: { in: [...new Set(contracts.flatMap(({ policyIds }) => policyIds))] },
      resource: { in: contracts.map(({ key }) => key) },
    },
    select: { policyId: true, resource: true, environment: true, judgement: true, at: true },
  });

  return new Map(
    contracts.map((contract) => {
      const { id, unitId, key, environment, policyIds, guardianStatus, reportWithin } = contract;
      const reports = results
        .filter((it) => it.resource === key && it.environment === environment && policyIds.includes(it.policyId))
        .map(({ judgement, at }) => ({
          details: (judgement as Judgement).details,
          isOverdue: at.getTime() + reportWithin * 1000 < Date.now(),
        }));
      const isWatched = guardianStatus === 'compliant' || guardianStatus === 'violated';
      const ofRuns = { details: withRunVerdicts(undefined, key, runVerdictsOf(contract)), isOverdue: false };
      const stored = descriptors.get(hashes.get(unitId) ?? '');
      return [id, stored ? judgePromises(stored.descriptor, key, [...(isWatched ? reports : []), ofRuns]) : []];
    }),
  );
}
