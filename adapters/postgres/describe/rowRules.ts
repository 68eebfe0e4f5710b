/** What `specific.rows` says: who sees which rows of a port. */
import { type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { isIdentity } from '../names.js';
import { asExpression } from '../sql/parse.js';

const Text = Type.String({ minLength: 1 });

export const RowRule = Type.Object({ for: Text, where: Text }, { additionalProperties: false });
export type RowRule = Static<typeof RowRule>;

/** Each `where` that it returns can stand in parentheses. `readers` are the products that may read the port. */
export function readRowRules(written: RowRule[], readers: string[]): { rules: RowRule[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const rules = written.map((rule, index) => {
    const field = `specific.rows[${index}]`;
    const name = rule.for.toLowerCase();
    const where = asExpression(rule.where);
    if (!isIdentity(name) && !readers.some((id) => id.toLowerCase() === name)) {
      problems.push({
        message: `${field}.for is "${rule.for}", which names no reader`,
        field: `${field}.for`,
        solution: 'Write user:NAME, group:NAME, service:NAME, or the id of a product that is in specific.readers.',
      });
    }
    if (where === undefined) {
      problems.push({
        message: `${field}.where is not one SQL condition`,
        field: `${field}.where`,
        solution: "Write it as it would follow WHERE, such as country = 'IT'.",
      });
    }
    return { for: rule.for, where: where ?? 'false' };
  });
  return { rules, problems };
}
