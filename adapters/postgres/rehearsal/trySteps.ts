import type { Problem } from '../../../adapters-sdk/index.js';
import { attempt, type Db } from '../database/connect.js';
import type { Step } from '../migration/step.js';

/** Runs steps on an empty copy, but for those about what could not be copied. If one fails, all are undone. */
export async function trySteps(db: Db, steps: Step[], uncopied: ReadonlySet<string>): Promise<Problem | undefined> {
  const possible = steps.filter(
    ({ item, isAboutRoles }) => !isAboutRoles && ![item.key, item.root, ...item.needs].some((key) => uncopied.has(key)),
  );
  let running = possible[0];
  const error = await attempt(db, async () => {
    for (running of possible) {
      const { statement, concurrentIndex, batches } = running;
      await db.query(
        batches ? `EXPLAIN ${statement}` : concurrentIndex ? statement.replace(' CONCURRENTLY', '') : statement,
      );
    }
  });
  if (!error || !running) return undefined;

  const message = `This would fail: ${running.statement.replaceAll(/\s+/g, ' ').slice(0, 300)}. PostgreSQL says: ${error.message}`;
  const isAboutValues = running.batches !== undefined || /\bUSING\b.*::|\bTYPE .* USING\b/s.test(running.statement);
  const solution = isAboutValues
    ? 'Say in specific.migrate how the values come about, with "using" or "backfill", or correct what it says.'
    : 'Correct the description, or make the change in two deployments.';
  return { message, solution };
}
