import { count } from '../quantities.js';
import type { RolloutSummary } from './schemas.js';

/** What a rollout has done so far, such as "3 of 5 products redeployed, 2 skipped". */
export function describeTally({ tally }: RolloutSummary): string {
  if (!tally) return '';
  const { products, succeeded, failed, skipped } = tally;
  if (products === 0) return 'No product uses this adapter here';
  return [
    `${succeeded} of ${count(products, 'product')} redeployed`,
    ...(failed > 0 ? [`${failed} failed`] : []),
    ...(skipped > 0 ? [`${skipped} skipped`] : []),
  ].join(', ');
}
