import { platform } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { findPolicies, lockPolicies } from './rows.js';
import { savePolicy } from './savePolicy.js';

/** Enables each policy whose grace has ended, also while no server ran. */
export async function endGrace(context: Context): Promise<void> {
  const due = { status: 'grace', graceUntil: { lte: new Date() } } as const;
  if ((await context.db.policy.count({ where: due })) === 0) return;
  await context.atomically(async (context) => {
    await lockPolicies(context, 'change');
    for (const policy of await findPolicies(context, due))
      await savePolicy(context, platform.ref, policy, { ...policy, status: 'enabled' });
  });
}
