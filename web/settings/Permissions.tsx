import type { ReactNode } from 'react';
import { allPermissions, type Permission, permissions } from '../../core/identity/rights.js';
import { count } from '../../core/quantities.js';

/** By the first word of a permission. Any other is of the platform. */
const AREAS: Record<string, string[]> = {
  'Catalog and models': ['catalog', 'types', 'shaper'],
  Products: ['releases', 'products', 'deployments', 'plans', 'lineage'],
  'Marketplace and access': ['marketplace', 'access', 'data'],
  Governance: ['policies'],
  Operations: ['adapters', 'operations'],
};

function areaOf(permission: string): string {
  return Object.keys(AREAS).find((area) => AREAS[area]?.includes(permission.split('.')[0] ?? '')) ?? 'Platform';
}

function wordsFor(permission: string): string {
  const words = (permissions as Partial<Record<string, string>>)[permission] ?? permission;
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function PermissionChecks({
  name,
  offered = allPermissions,
  chosen = [],
}: {
  name: string;
  offered?: Permission[];
  chosen?: string[];
}): ReactNode {
  return [...new Set(offered.map(areaOf))].map((area) => (
    <fieldset key={area} className="permissions">
      <legend>{area}</legend>
      {offered
        .filter((it) => areaOf(it) === area)
        .map((permission) => (
          <label key={permission} title={permission}>
            <input type="checkbox" name={name} value={permission} defaultChecked={chosen.includes(permission)} />
            {wordsFor(permission)}
          </label>
        ))}
    </fieldset>
  ));
}

export function PermissionList({ of: held }: { of: string[] }): ReactNode {
  const [first = ''] = held;
  if (held.length === 1) return <span title={first}>{wordsFor(first)}</span>;
  return (
    <details className="permissions">
      <summary>
        {allPermissions.every((it) => held.includes(it)) ? 'Everything' : count(held.length, 'permission')}
      </summary>
      <ul>
        {held.map((permission) => (
          <li key={permission}>
            {wordsFor(permission)} <code className="muted small">{permission}</code>
          </li>
        ))}
      </ul>
    </details>
  );
}
