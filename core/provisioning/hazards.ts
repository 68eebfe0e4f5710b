/** What the previews of a plan's steps add up to. A step that will not run counts for nothing. */
import { type Hazard, HAZARDS } from './protocol.js';
import type { Dependent, Preview, Step } from './schemas.js';

export interface HazardOfPlan {
  hazard: Hazard;
  /** The steps whose previews have it. */
  found: Step[];
  /** The steps that may delete data, and whose adapter has not said what it would do. */
  assumed: Step[];
}

/** The gravest first. No preview is not "no hazard": whatever may delete data is then taken to do so. */
export function hazardsOf({ steps, removeData }: { steps: readonly Step[]; removeData: boolean }): HazardOfPlan[] {
  return HAZARDS.flatMap((hazard) => {
    const has = (step: Step) => previewsOfCalls(step).some((preview) => preview?.hazards?.includes(hazard));
    const isUnlisted = (step: Step) => previewsOfCalls(step).some((preview) => !preview?.steps);
    const found = steps.filter(has);
    const assumed = hazard === 'destroys-data' && removeData ? steps.filter((it) => isUnlisted(it) && !has(it)) : [];
    return found.length + assumed.length > 0 ? [{ hazard, found, assumed }] : [];
  });
}

/** The names of all that goes for good. */
export function dropsOf(steps: readonly Step[]): string[] {
  return [...new Set(steps.flatMap(previewsOfCalls).flatMap((preview) => preview?.drops ?? []))];
}

export function dependentsOf(steps: readonly Step[]): Dependent[] {
  return mergeDependents(steps.flatMap(previewsOfCalls).flatMap((preview) => preview?.dependents ?? []));
}

/** Each one once, and those that break first. It breaks if any statement breaks it. */
export function mergeDependents(dependents: readonly Dependent[]): Dependent[] {
  const merged = new Map<string, Dependent>();
  for (const dependent of dependents) {
    const earlier = merged.get(identityOf(dependent)) ?? dependent;
    const notify = [...new Set([...earlier.notify, ...dependent.notify])];
    merged.set(identityOf(dependent), { ...dependent, ...earlier, notify, breaks: earlier.breaks || dependent.breaks });
  }
  return [...merged.values()].sort((a, b) => Number(b.breaks) - Number(a.breaks));
}

export function identityOf({ name, owner }: Dependent): string {
  return `${owner}\n${name}`;
}

/** One entry for each call that the step makes, in their order. */
function previewsOfCalls({ action, preview, oldAdapterPreview }: Step): (Preview | undefined)[] {
  if (action === 'unchanged') return [];
  return action === 'replace' ? [oldAdapterPreview, preview] : [preview];
}
