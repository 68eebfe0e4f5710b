/** The changes to a product's workloads after which their windows do not go on as one would think. */
import type { Descriptor } from '../descriptors/descriptor.js';
import type { Finding } from '../findings.js';
import { shortNameOf } from '../urn.js';
import { type DescribedWorkload, workloadsOf } from './workloadsOf.js';

/** A workload of the product that has had a successful run, whether it is still deployed or not. */
export interface Progress {
  key: string;
  refreshes: string[];
  start: string | undefined;
  coveredUntil: Date;
}

export function checkWindows(descriptor: Descriptor, earlier: readonly Progress[]): Finding[] {
  const workloads = workloadsOf(descriptor);
  const gone = earlier.filter(({ key }) => !workloads.some(({ part }) => part.key === key));
  return workloads.flatMap((workload) => {
    const own = earlier.find(({ key }) => key === workload.part.key);
    return own ? checkStart(workload, own) : checkSuccession(workload, gone);
  });
}

function checkStart({ part, trigger }: DescribedWorkload, { start, coveredUntil }: Progress): Finding[] {
  if (trigger.start === undefined || trigger.start === start) return [];
  return [
    {
      severity: 'warning',
      code: 'trigger.start-ignored',
      message: `${shortNameOf(part.id)} has run before, so its next window begins at ${coveredUntil.toISOString()}, whatever its start`,
      fix: 'To load an earlier time, run a backfill with --from and --to.',
      path: [...part.path, 'trigger', 'start'],
    },
  ];
}

/** Windows go by a workload's id, so a renamed one begins anew. */
function checkSuccession({ part, trigger, refreshes }: DescribedWorkload, gone: Progress[]): Finding[] {
  const [former] = gone
    .filter((it) => it.refreshes.some((port) => refreshes.includes(port)))
    .toSorted((a, b) => b.coveredUntil.getTime() - a.coveredUntil.getTime());
  if (!former || trigger.start !== undefined) return [];
  const until = former.coveredUntil.toISOString();
  return [
    {
      severity: 'warning',
      code: 'trigger.starts-over',
      message: `${shortNameOf(part.id)} is new, so its first window begins in 1970, but ${shortNameOf(former.key)} has filled its ports up to ${until}`,
      fix: `If it only adds rows, pause ${shortNameOf(former.key)}, and set trigger.start to the end of its last window, now ${until}.`,
      path: part.path,
    },
  ];
}
