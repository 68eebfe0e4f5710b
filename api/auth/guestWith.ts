import type { Permission } from '../../core/identity/rights.js';
import type { Route } from '../route.js';

/** Lets callers with no token in, with these permissions, while that section's `allowAnonymous` is set. */
export function guestWith(section: 'graph' | 'shaper' | 'telemetry', permissions: Permission[]): Route['guest'] {
  return ({ settings }) =>
    settings[section].allowAnonymous ? { ref: 'anonymous', grants: [{ permissions }] } : undefined;
}
