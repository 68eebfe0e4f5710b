import { HAZARDS } from './protocol.js';
import type { PreviewStep } from './schemas.js';

/** As many statements as fit, in their own order. The harmless ones are the first to go. */
export function keepGravest(
  steps: readonly PreviewStep[],
  { room, sizeOf }: { room: number; sizeOf: (step: PreviewStep) => number },
): PreviewStep[] {
  const kept = new Set<PreviewStep>();
  let left = room;
  for (const step of steps.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    left -= sizeOf(step);
    if (left < 0) break;
    kept.add(step);
  }
  return steps.filter((step) => kept.has(step));
}

/** The lower, the graver. A statement that would fail comes before all. */
function rankOf({ violations, hazards, drops, dependents }: PreviewStep): number {
  if (violations) return -1;
  if (hazards.length > 0) return Math.min(...hazards.map((hazard) => HAZARDS.indexOf(hazard)));
  return drops || dependents ? HAZARDS.length : HAZARDS.length + 1;
}
