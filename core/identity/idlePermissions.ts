import { isAllowed, type Permission, permissions as descriptions } from './rights.js';

/** What a permission is asked for, and so what a grant of it can be limited to. Any other is asked for the whole platform. */
const ASKED_FOR: Partial<Record<Permission, ('product' | 'environment')[]>> = {
  'catalog.edit': ['product'],
  'releases.manage': ['product'],
  'products.hand-over': ['product'],
  'deployments.read': ['product', 'environment'],
  'deployments.plan': ['product', 'environment'],
  'deployments.run': ['product', 'environment'],
  'plans.approve': ['product', 'environment'],
  'policies.waive': ['product', 'environment'],
  'policies.report': ['product', 'environment'],
  'lineage.report': ['product', 'environment'],
  'access.read': ['product', 'environment'],
  'access.approve': ['product', 'environment'],
  'access.manage': ['product', 'environment'],
  'adapters.manage': ['environment'],
  'operations.manage': ['environment'],
};

interface Limits {
  domain?: string;
  product?: string;
  environment?: string;
}

/** Those of a role's permissions that have no effect when it is granted within these limits. */
function idlePermissions(permissions: readonly Permission[], { domain, product, environment }: Limits): Permission[] {
  // A domain stands for its products.
  const limits = { product: product ?? domain, environment };
  return permissions.filter((permission) => {
    const scope = Object.fromEntries((ASKED_FOR[permission] ?? []).map((name) => [name, limits[name]]));
    return !isAllowed({ grants: [{ permissions, ...limits }] }, permission, scope);
  });
}

export function warnOfIdlePermissions(permissions: readonly Permission[], limits: Limits): string | undefined {
  const idle = idlePermissions(permissions, limits);
  if (idle.length === 0) return undefined;
  const where = [
    limits.domain && 'on a domain',
    limits.product && 'on a product',
    limits.environment && 'in one environment',
  ];
  const lead = idle.length === permissions.length ? 'has no effect. It does' : 'does';
  return `Granted ${where.filter(Boolean).join(' and ')}, this role ${lead} not let its holder: ${idle.map((it) => descriptions[it]).join('; ')}.`;
}
