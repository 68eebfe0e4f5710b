import { AdapterError, type ComponentRequest, type Preview, type PreviewStep } from '../../../adapters-sdk/index.js';
import type { Db } from '../database/connect.js';
import type { Step } from '../migration/step.js';
import { isRoot, itemsOf, type Structure } from '../structure/item.js';
import type { Findings } from './findings.js';
import { sizesOf } from './sizes.js';

export type ShownStep = Omit<Step, 'item'> & Pick<PreviewStep, 'table'>;

export function previewOf(
  steps: ShownStep[],
  { problems, warnings }: Findings,
  idle = 'Nothing changes in the database',
): Preview {
  return {
    summary: steps.length === 0 ? idle : `${steps.length} ${steps.length === 1 ? 'statement' : 'statements'}`,
    steps: steps.map(({ statement, hazards, note, table, violations, drops, dependents }) => ({
      statement,
      hazards,
      note,
      table,
      violations,
      drops,
      dependents,
    })),
    errors: problems,
    warnings,
  };
}

/** Nothing is dropped that the plan did not name. Without a plan, nothing of other people's is. */
export function refuseUnreviewed(
  steps: Pick<Step, 'drops' | 'dependents'>[],
  { reviewed }: Pick<ComponentRequest, 'reviewed'>,
): void {
  const named = new Set(reviewed?.drops);
  const own = reviewed ? steps.flatMap(({ drops = [] }) => drops.filter((name) => !named.has(name))) : [];
  const others = steps
    .flatMap(({ dependents = [] }) => dependents)
    .filter(({ name, breaks }) => breaks && !named.has(name))
    .map(({ name, owner }) => `${name} of "${owner}"`);
  const unnamed = [...new Set([...own, ...others])];
  if (unnamed.length === 0) return;
  throw new AdapterError(`This would drop what no plan has named: the ${unnamed.join(', the ')}`, {
    solutions: ['Nothing has been changed. Make a new plan, which shows it.'],
  });
}

/** Adds to each step the size of the live table that it works on. */
export async function withSizes(admin: Db, steps: Step[], current: Structure): Promise<ShownStep[]> {
  if (steps.length === 0) return [];
  const byOrigin = new Map(itemsOf(current, isRoot).map((root) => [root.origin?.key, root]));
  const rootOf = ({ item, isAboutRoles }: Step) =>
    isAboutRoles ? undefined : (byOrigin.get(item.origin?.root ?? '') ?? current.get(item.root));
  const sizes = await sizesOf(
    admin,
    steps.flatMap((step) => rootOf(step) ?? []),
  );
  return steps.map((step) => {
    const root = rootOf(step);
    const size = root && sizes.get(root.key);
    return { ...step, table: size && { name: root.name, ...size } };
  });
}
