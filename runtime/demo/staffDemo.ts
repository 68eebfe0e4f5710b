import { platform } from '../../core/identity/rights.js';
import type { Context } from '../../services/context.js';
import { defineRole, grantRole } from '../../services/identity/roles.js';

const OPERATOR = 'operator';

/** Gives the accounts that own no product the roles of their jobs. */
export async function staffDemo(context: Context): Promise<void> {
  await defineRole(context, platform, {
    name: OPERATOR,
    permissions: [
      'operations.manage',
      'operations.monitor',
      'adapters.read',
      'adapters.manage',
      'deployments.read',
      'deployments.plan',
      'deployments.run',
    ],
  });
  const roles = { 'user:steward': 'governance', 'user:architect': 'architect', 'user:operator': OPERATOR };
  for (const [subject, role] of Object.entries(roles)) await grantRole(context, platform, { subject, role });
}
