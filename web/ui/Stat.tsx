import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface Props {
  label: string;
  value: ReactNode;
  /** How it compares, or what it is out of. */
  note?: ReactNode;
  tone?: string;
  /** Where to see what it counts. */
  href?: string;
}

/** One figure that answers a question. Several stand in a `div.stats`. */
export function Stat({ label, value, note, tone, href }: Props): ReactNode {
  const content = (
    <>
      <span className="muted">{label}</span>
      <strong data-tone={tone}>{value}</strong>
      {note && <span className="muted small">{note}</span>}
    </>
  );
  return href ? (
    <Link className="card stat" href={href}>
      {content}
    </Link>
  ) : (
    <div className="card stat">{content}</div>
  );
}
