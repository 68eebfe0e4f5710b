import type { Step } from './schemas.js';

/** Sets apart the steps that are updated only because a dependency is, and whose adapter lists no statement. */
export function foldSteps(steps: readonly Step[]): { shown: Step[]; folded: Step[] } {
  return { shown: steps.filter((step) => !onlyFollows(step)), folded: steps.filter(onlyFollows) };
}

function onlyFollows({ action, reason = '', preview }: Step): boolean {
  const isForDependency = action === 'update' && /^its dependency .+ changed$/.test(reason);
  return isForDependency && preview?.steps?.length === 0 && !preview.omitted && !preview.text;
}
