import type { Call } from './orderCalls.js';

type CallRef = Pick<Call, 'action' | 'key' | 'adapterId'>;

/** For each adapter: the calls that it has previewed in a plan, and all that it said would be dropped or broken. */
export type ReviewedDrops = { adapterId: string; calls: string[]; drops: string[] }[];

export function collectReviewedDrops(previewed: readonly (CallRef & { drops: string[] })[]): ReviewedDrops {
  return [...new Set(previewed.map(({ adapterId }) => adapterId))].map((adapterId) => {
    const own = previewed.filter((call) => call.adapterId === adapterId);
    return { adapterId, calls: own.map(nameOf), drops: [...new Set(own.flatMap(({ drops }) => drops))] };
  });
}

/** The field `reviewed` of a call's request. A call that was not previewed has none. */
export function reviewedFor(call: CallRef, reviewed: ReviewedDrops): { drops: string[] } | undefined {
  const own = reviewed.find(({ adapterId }) => adapterId === call.adapterId);
  return own?.calls.includes(nameOf(call)) ? { drops: own.drops } : undefined;
}

function nameOf({ action, key }: CallRef): string {
  return `${action} ${key}`;
}
