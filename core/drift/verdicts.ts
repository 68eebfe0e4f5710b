import { count } from '../quantities.js';
import type { ComponentDrift, Difference } from './schemas.js';

/** What is known of one component. */
export interface Verdict extends Pick<ComponentDrift, 'status' | 'differences' | 'reason'> {
  /** JSON of what its entity would have to say, in reverse provisioning's form. */
  updates?: string;
}

export type ComponentVerdict = Verdict & Pick<ComponentDrift, 'id' | 'name'>;

export function unknown(reason: string): Verdict {
  return { status: 'unknown', differences: [], reason };
}

/** One difference is drift, whatever else is unknown. "In sync" needs that word of every component. */
export function overallStatus(verdicts: readonly Verdict[]): Verdict['status'] {
  const has = (status: Verdict['status']) => verdicts.some((verdict) => verdict.status === status);
  if (has('drifted')) return 'drifted';
  return has('unknown') ? 'unknown' : 'in-sync';
}

export function isOfAccess({ path }: Difference): boolean {
  return path[0] === 'grants';
}

/** Whether something that was deployed is gone. A grant that is missing does not count. */
export function lacksSomething({ differences }: Verdict): boolean {
  return differences.some((it) => !isOfAccess(it) && it.expected != null && it.found == null);
}

/** Access is granted by request, and has no place in a repository. */
export function canAdopt({ differences }: Verdict): boolean {
  return differences.some((difference) => !isOfAccess(difference));
}

/** A value of a difference, as people read it. */
export function wordOf(value: unknown): string {
  return typeof value === 'string' && value !== '' ? value : JSON.stringify(value);
}

/** Such as "4 components: 1 drifted, 3 in sync". */
export function tallyOf(verdicts: readonly Verdict[]): string {
  const parts = (['drifted', 'unknown', 'in-sync'] as const).flatMap((status) => {
    const { length } = verdicts.filter((verdict) => verdict.status === status);
    return length > 0 ? `${length} ${status.replace('-', ' ')}` : [];
  });
  return `${count(verdicts.length, 'component')}: ${parts.join(', ')}`;
}
