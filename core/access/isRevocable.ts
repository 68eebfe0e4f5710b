import type { Grant } from './schemas.js';

/** What an adapter has locked, and what a team has by rule, ends only with its cause. */
export function isRevocable({ status, locked, source }: Grant): boolean {
  return (status === 'active' || status === 'granting') && !locked && source !== 'team';
}
