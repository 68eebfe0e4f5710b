import type { Health } from './schemas.js';

const WORST_FIRST: Health[] = ['violated', 'stale', 'unguarded', 'waiting', 'compliant'];

export function worstHealth(states: readonly string[]): Health | undefined {
  return WORST_FIRST.find((state) => states.includes(state));
}
