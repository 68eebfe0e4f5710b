import { IN_FORCE } from '../../core/governance/rules.js';
import type { Context } from '../context.js';
import { releasePolicies } from './loadPolicies.js';
import { findPolicies } from './rows.js';

const KEPT_FOR = 7 * 24 * 3_600_000;

/** The database says which schedules there are. One that Temporal has lost is made again. */
export async function sweepGovernance(context: Context): Promise<void> {
  const { db, jobs, settings } = context;
  const link = settings.ownUrl ? `${settings.ownUrl}/governance` : undefined;
  for (const { id, name, rule } of await findPolicies(context, { status: { in: IN_FORCE } })) {
    if (rule.schedule !== undefined)
      await jobs.schedule('runPolicy', id, { when: rule.schedule, summary: `Run the policy ${name}`, link });
  }
  await releasePolicies(context);
  await db.evaluation.deleteMany({
    where: { status: { in: ['done', 'failed'] }, createdAt: { lt: new Date(Date.now() - KEPT_FOR) } },
  });
}
