import { identifier } from '../sql/parse.js';
import { typeWithCollation } from '../structure/definitions.js';
import type { Item } from '../structure/item.js';
import type { Comparison } from './compare.js';
import type { Retype } from './retype.js';
import { swap } from './shadow.js';
import { REWRITING, type Step, stepOf } from './step.js';

/** Gives columns of one table their new types, inside the main transaction. */
export function retypeSteps(comparison: Comparison, retypes: Retype[], mayLose: (column: Item) => boolean): Step[] {
  const isShadowed = ({ after }: Retype) => comparison.shadowed.has(after.key);
  const inPlace = retypes.filter((retype) => !isShadowed(retype));
  const swaps = retypes.filter(isShadowed).flatMap((retype) => swap(comparison, retype));
  const [first] = inPlace;
  if (!first) return swaps;

  const table = identifier(first.after.parent ?? '');
  // Rows may have come since the plan counted them.
  const guards = inPlace.flatMap(({ before, after, loses, isHeavy, isStated }) =>
    loses && isHeavy && !mayLose(after)
      ? stepOf(after, `SELECT count(*) FROM ${table} WHERE ${loses}`, {
          refusal: describeLoss({ before, after }),
          note: `Stops the deployment if a value would ${isStated ? 'become null' : 'be changed'}`,
        })
      : [],
  );
  const changes = inPlace.map(
    ({ after, expression }) =>
      `ALTER COLUMN ${identifier(after.name)} TYPE ${typeWithCollation(after)} USING ${expression}`,
  );
  const alter = stepOf(first.after, `ALTER TABLE ${table} ${changes.join(',\n  ')}`, {
    hazards: inPlace.some(({ isHeavy }) => isHeavy) ? REWRITING : [],
    demands: inPlace.filter(({ isHeavy }) => isHeavy).map(({ after }) => after),
  });
  return [...guards, alter, ...swaps];
}

export function describeLoss({ before, after }: Pick<Retype, 'before' | 'after'>): string {
  return `Changing "${after.parent ?? ''}"."${after.name}" from ${before.type ?? ''} to ${after.type ?? ''} would cut stored values`;
}
