import type { Permission } from '../../../core/identity/rights.js';
import type { Route } from '../../route.js';

const PERMISSIONS = {
  read: ['policies.read'],
  // A policy can compare a descriptor with the one that is deployed.
  evaluate: ['policies.read', 'policies.evaluate', 'deployments.read'],
  report: ['policies.read', 'policies.report'],
} satisfies Record<string, Permission[]>;

/** Some of Witboost's own clients send no token. This lets them do one thing, if the settings allow it. */
export function guestTo(action: keyof typeof PERMISSIONS): Route['guest'] {
  return ({ settings: { governance } }) =>
    governance.allowAnonymous || governance.anonymousMay.includes(action)
      ? { ref: 'anonymous', grants: [{ permissions: PERMISSIONS[action] }] }
      : undefined;
}
