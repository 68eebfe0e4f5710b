import type { ReactNode } from 'react';
import type { Contract } from '../../core/contracts/schemas.js';
import { formatDuration } from '../../core/quantities.js';
import { toneOf } from '../ui/Status.js';
import { useNow } from '../ui/useNow.js';
import './health.css';

const SHOWN_FOR = 30 * 86_400_000;

/** A contract's states in the last 30 days, each as wide as it was long. `history` has the newest first. */
export function HealthOverTime({ history }: Pick<Contract, 'history'>): ReactNode {
  const now = useNow();
  const spans = history
    .map(({ status, at }, index) => {
      const end = Date.parse(history[index - 1]?.at ?? '') || now;
      return { status, at, length: end - Math.max(Date.parse(at), now - SHOWN_FOR) };
    })
    .filter(({ length }) => length > 0)
    .toReversed();
  const lengthOf = (some: typeof spans) => some.reduce((sum, { length }) => sum + length, 0);
  const total = lengthOf(spans);
  if (total === 0) return null;
  const share = Math.floor((100 * lengthOf(spans.filter(({ status }) => status === 'compliant'))) / total);
  const summary = `It held for ${share}% of the last ${formatDuration(Math.round(total / 60_000) * 60_000 || total)}`;
  return (
    <span className="health" role="img" aria-label={summary} title={summary}>
      {spans.map(({ status, at, length }) => (
        <span key={at + status} data-tone={toneOf(status)} style={{ flex: length }} />
      ))}
    </span>
  );
}
