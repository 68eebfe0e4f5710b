import { count } from '../quantities.js';
import { keyOf } from '../urn.js';
import type { Evaluation, Impact } from './schemas.js';

/** A product counts once, however many environments it is in. */
function countProducts(impacts: readonly Impact[], change: Impact['change']): number {
  return new Set(impacts.filter((it) => it.change === change).map(({ product }) => keyOf(product))).size;
}

/** What a preview has found, in sentences. No answer from the engine never reads as a pass. */
export function describeImpact({
  impacts = [],
  judged = 0,
  products = judged,
}: Pick<Evaluation, 'impacts' | 'judged' | 'products'>): string {
  const unanswered = countProducts(impacts, 'error');
  const newly = countProducts(impacts, 'newly-failing');
  const all = count(products, 'product');
  const remark = (change: Impact['change'], words: string) => {
    const amount = countProducts(impacts, change);
    return amount > 0 && `${amount} ${words}.`;
  };

  const sentences = [
    products === 0 && 'It applies to no product.',
    unanswered > 0 && `The engine gave no answer for ${unanswered} of ${all}, so the impact is not known.`,
    unanswered > 0 && newly > 0 && `At least ${newly} would newly fail.`,
    unanswered === 0 && products > 0 && `${newly} of ${all} would newly fail.`,
    remark('still-failing', 'would fail as before'),
    remark('waived', 'would fail with a waiver'),
    remark('newly-passing', 'would no longer fail'),
  ];
  return sentences.filter(Boolean).join(' ');
}
