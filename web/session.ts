import { createContext, use } from 'react';
import { grantsOf, isAllowed, type Permission, type Scope } from '../core/identity/rights.js';
import type { Me } from '../core/identity/schemas.js';

export const MeContext = createContext<Me | undefined>(undefined);

/** `can` only decides what to offer, by the server's own rules. Without a scope, it asks "anywhere?". */
export function useMe(): Me & { can: (permission: Permission, scope?: Scope) => boolean } {
  const me = use(MeContext);
  if (!me) throw new Error('Nobody is signed in');
  return {
    ...me,
    can: (permission, scope) => (scope ? isAllowed(me, permission, scope) : grantsOf(me, permission).length > 0),
  };
}
