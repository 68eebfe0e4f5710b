import { lazy, type ReactNode, Suspense, use } from 'react';
import { Link } from 'wouter';
import { assertNever } from '../../core/assertNever.js';
import { nameIn } from '../../core/catalog/refs.js';
import type { ValueBlock } from '../../core/views/blocks.js';
import { isSafeLink } from '../../core/views/links.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { Guard } from '../shell/Guard.js';
import { Name } from '../ui/Name.js';
import { Status, When } from '../ui/Status.js';
import { Tags } from '../ui/Tags.js';
import { ViewContext } from './viewContext.js';

const Markdown = lazy(() => import('../ui/Markdown.js'));

/** A date without a time is the same day everywhere. */
const CALENDAR = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

export function Value({ block }: { block: ValueBlock }): ReactNode {
  switch (block.type) {
    case 'text':
      return <p className="value">{styled(block)}</p>;
    case 'title':
      return <h2>{block.text}</h2>;
    case 'markdown':
      return (
        <Guard>
          <Suspense fallback={<p className="value">{block.text}</p>}>
            <Markdown text={block.text} resolve={(href) => (isSafeLink(href) ? href : undefined)} />
          </Suspense>
        </Guard>
      );
    case 'date':
      if (block.text.includes(':')) return <When at={block.text} />;
      return <time dateTime={block.text}>{CALENDAR.format(new Date(block.text))}</time>;
    case 'status':
      return <Status of={block.text.toLowerCase()}>{block.text}</Status>;
    case 'tags':
      return <Tags tags={block.items} />;
    case 'list':
      return (
        <ul className="bullets">
          {block.items.map((item, index) => (
            <li key={index}>{item}</li>
          ))}
        </ul>
      );
    case 'link':
      return <p className="value">{linkTo(block.href, styled(block))}</p>;
    case 'entity_link':
      return (
        <p className="value">
          <EntityLink to={block.ref}>
            {block.text === nameIn(block.ref) ? <Name of={block.ref} /> : block.text}
          </EntityLink>
        </p>
      );
    case 'component_link':
      return <ComponentLink id={block.id} environment={block.environment} name={block.text} />;
    default:
      return assertNever(block);
  }
}

function styled({ text, style }: { text: string; style?: string }): ReactNode {
  if (style === 'code') return <code>{text}</code>;
  if (style === 'strong') return <strong>{text}</strong>;
  return style === 'muted' ? <span className="muted small">{text}</span> : text;
}

/** The server has let only safe addresses through. */
function linkTo(href: string, children: ReactNode): ReactNode {
  if (href.startsWith('/')) return <Link href={href}>{children}</Link>;
  return (
    <a href={href} rel="noreferrer nofollow" target="_blank">
      {children}
    </a>
  );
}

function ComponentLink(component: { id: string; environment: string; name: string }): ReactNode {
  const { open } = use(ViewContext);
  return (
    <button className="link" aria-haspopup="dialog" onClick={() => open?.(component)}>
      {component.name}
    </button>
  );
}
