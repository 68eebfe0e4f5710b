import { createContext, use } from 'react';
import { grantsOf, isAllowed, type Permission, type Scope } from '../core/identity/rights.js';
import type { Me } from '../core/identity/schemas.js';
import { api } from './api.js';

/** Without a scope, it asks "anywhere?". */
export type Can = (permission: Permission, scope?: Scope) => boolean;

export const MeContext = createContext<Me | undefined>(undefined);

/** `can` only decides what to offer, by the server's own rules. */
export function useMe(): Me & { can: Can } {
  const me = use(MeContext);
  if (!me) throw new Error('Nobody is signed in');
  return {
    ...me,
    can: (permission, scope) => (scope ? isAllowed(me, permission, scope) : grantsOf(me, permission).length > 0),
  };
}

/** Whether there is anything that they may do to a location. */
export function keepsLocations(can: Can): boolean {
  return can('catalog.add') || can('catalog.sync') || can('catalog.trust', {}) || can('catalog.manage', {});
}

export function signOut(): void {
  void api('POST /sign-out', {}).finally(() => location.assign('/sign-in'));
}
