import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface Heading {
  title: string;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({
  title,
  badge,
  about,
  actions,
  children,
}: Heading & { badge?: ReactNode; about?: ReactNode }): ReactNode {
  return (
    <div className="stack">
      <title>{`${title} · Meshwright`}</title>
      <div className="row spread">
        <div className="stack tight">
          <div className="row">
            <h1>{title}</h1>
            {badge}
          </div>
          {about && <p className="muted">{about}</p>}
        </div>
        <div className="row">{actions}</div>
      </div>
      {children}
    </div>
  );
}

export function Card({ title, actions, children }: Partial<Heading>): ReactNode {
  return (
    <section className="card stack">
      {title && (
        <div className="row spread">
          <h2>{title}</h2>
          <div className="row">{actions}</div>
        </div>
      )}
      {children}
    </section>
  );
}

/** Each tab has the URL `base/name`. One whose content is `false` is not offered. */
export function Tabs({
  base,
  current,
  tabs,
}: {
  base: string;
  current: string | undefined;
  tabs: Record<string, ReactNode>;
}): ReactNode {
  const offered = Object.entries(tabs).filter(([, content]) => Boolean(content));
  const [chosen, content] = offered.find(([name]) => name.toLowerCase() === current) ?? offered[0] ?? [];
  return (
    <>
      <nav className="tabs" aria-label="Sections">
        {offered.map(([name]) => (
          <Link key={name} href={`${base}/${name.toLowerCase()}`} aria-current={name === chosen ? 'page' : undefined}>
            {name}
          </Link>
        ))}
      </nav>
      {content}
    </>
  );
}
