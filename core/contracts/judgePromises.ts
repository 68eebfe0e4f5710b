import { addTo } from '../addTo.js';
import type { Descriptor } from '../descriptors/descriptor.js';
import { keyOf } from '../urn.js';
import { type Check, checksOf } from './checks.js';
import { contractOf } from './contractOf.js';
import { promisesOf } from './promisesOf.js';
import type { JudgedPromise, PromiseCounts } from './schemas.js';

/** A guardian's last report. One that is overdue no longer shows that anything is kept. */
export interface Report {
  details: unknown;
  isOverdue: boolean;
}

/** The promises of a contract and of its subcomponents. Only a check that names a promise says anything about it. */
export function judgePromises({ components }: Descriptor, key: string, reports: readonly Report[]): JudgedPromise[] {
  const parts = components.filter(
    (part) => (part.key === key || part.parentKey === key) && part.fields.dataContract != null,
  );
  return parts.flatMap((part) => {
    const isOwn = part.key === key;
    const checks = checksByPromise(reports, isOwn ? ['root', key] : [part.key]);
    return promisesOf(contractOf(part.fields)).map(({ id, kind, text }) => {
      const naming = checks.get(id) ?? [];
      const own = naming.filter(({ untested }) => untested.length === 0);
      const failed = own.filter(({ compliant }) => !compliant);
      const status = failed.length > 0 ? 'broken' : own.length > 0 ? 'kept' : 'not-checked';
      const issues = (status === 'not-checked' ? naming : failed).flatMap((check) => check.issues);
      return { id, component: part.id, kind, text, status, issues };
    });
  });
}

export function countPromises(promises: readonly JudgedPromise[]): PromiseCounts {
  const count = (status: JudgedPromise['status']) => promises.filter((it) => it.status === status).length;
  return { kept: count('kept'), broken: count('broken'), notChecked: count('not-checked') };
}

export function describeCounts({ kept, broken, notChecked }: PromiseCounts): string {
  return `${kept} kept, ${broken} broken, ${notChecked} not checked`;
}

/** Broken ones first, and kept ones last. */
export function mostUrgentFirst(promises: readonly JudgedPromise[]): JudgedPromise[] {
  return ['broken', 'not-checked', 'kept'].flatMap((status) => promises.filter((it) => it.status === status));
}

function checksByPromise(reports: readonly Report[], sections: string[]): Map<string, Check[]> {
  const found = new Map<string, Check[]>();
  for (const { details, isOverdue } of reports) {
    const checks = checksOf(details)
      .filter(({ name }) => sections.includes(keyOf(name)))
      .flatMap(withDescendants)
      .filter(({ compliant }) => !compliant || !isOverdue);
    for (const check of checks) for (const id of [...check.promises, ...check.untested]) addTo(found, id, check);
  }
  return found;
}

function withDescendants(check: Check): Check[] {
  return [check, ...check.children.flatMap(withDescendants)];
}
