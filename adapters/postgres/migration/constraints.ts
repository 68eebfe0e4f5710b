/** Adds a constraint to rows that exist: first for new rows, under a short lock, and then for the old ones, under none. */
import { identifier } from '../sql/parse.js';
import type { Item } from '../structure/item.js';
import { createStatementOf } from '../structure/statements.js';
import type { Comparison } from './compare.js';
import { SCANNING, type Stage, type Step, stepOf } from './step.js';
import { temporaryName } from './temporary.js';

/** For a check, a domain's check or a foreign key. */
export function addUnvalidated({ target }: Comparison, item: Item): { add: Step; validation: Stage[] } {
  const statement = createStatementOf(item);
  if (item.isDormant) return { add: stepOf(item, statement), validation: [] };
  if (item.variety === 'foreign key' && target.get(item.root)?.partitionBy) {
    const note = 'A partitioned table cannot take a foreign key unvalidated';
    return { add: stepOf(item, statement, { hazards: ['blocks-writers'], demands: [item], note }), validation: [] };
  }
  return { add: stepOf(item, `${statement} NOT VALID`), validation: [[validate(item)]] };
}

export function validate(item: Item): Step {
  const isOfDomain = item.kind === 'domain check';
  const statement = `ALTER ${isOfDomain ? 'DOMAIN' : 'TABLE'} ${identifier(item.parent ?? '')} VALIDATE CONSTRAINT ${identifier(item.name)}`;
  return stepOf(item, statement, { hazards: isOfDomain ? ['blocks-writers'] : [], demands: [item] });
}

/** A validated check spares SET NOT NULL its own reading of the rows. */
export function requireGently(item: Item): Stage[] {
  const alter = `ALTER TABLE ${identifier(item.parent ?? '')}`;
  const check = temporaryName(item.key);
  return [
    [
      stepOf(
        item,
        `${alter} DROP CONSTRAINT IF EXISTS ${check}, ADD CONSTRAINT ${check} CHECK (${identifier(item.name)} IS NOT NULL) NOT VALID`,
      ),
    ],
    [stepOf(item, `${alter} VALIDATE CONSTRAINT ${check}`, { demands: [item] })],
    [stepOf(item, createStatementOf(item)), stepOf(item, `${alter} DROP CONSTRAINT ${check}`)],
  ];
}

export function requireUnderLock(item: Item): Step {
  return stepOf(item, createStatementOf(item), { hazards: SCANNING, demands: [item] });
}
