import type { Program } from '../program.js';
import { keepSending } from './keepSending.js';

/** Twenty searches at once, each with as many tests as are permitted, and each left after five seconds. */
export function sendCostlySearches({ member }: { member: Program }): Promise<() => Promise<void>> {
  const body = (count: number) => ({
    query: {
      $any: Array.from({ length: 990 }, (_, at) => ({ 'metadata.name': { $hasPrefix: `none-${count}-${at}` } })),
    },
  });
  return Promise.resolve(
    keepSending(member, { path: '/api/catalog/entities/by-query', atOnce: 20, body, patience: 5_000 }),
  );
}
