import { Bell, House, type LucideIcon, Puzzle } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useApi } from '../api.js';
import { useMe } from '../session.js';
import { menuPathOf, useCustomPages } from '../views/customPages/useCustomPages.js';
import { isAt, type Place, PLACES } from './places.js';

export function Menu(): ReactNode {
  const { can } = useMe();
  const [path] = useLocation();
  const hasInbox = can('access.request');
  const unread = useApi('GET /notifications', { limit: 1 }, { enabled: hasInbox, every: 10_000 }).data?.unread ?? 0;
  const own = useCustomPages('page').map((page): Place => {
    return { href: menuPathOf(page), label: page.title, Icon: Puzzle, isFor: () => true };
  });
  const groups = Object.entries({ ...PLACES, Find: [...PLACES.Find, ...own] })
    .map(([job, places]) => ({ job, places: places.filter(({ isFor }) => isFor(can)) }))
    .filter(({ places }) => places.length > 0);
  // The company's own pages lie beneath the marketplace's address.
  const current = groups.flatMap(({ places }) => places).findLast((place) => isAt(place, path));

  return (
    <nav aria-label="Main">
      <div>
        <Item href="/" label="Home" Icon={House} isCurrent={path === '/' || path.startsWith('/home/')} />
        {hasInbox && (
          <Item href="/notifications" label="Notifications" Icon={Bell} isCurrent={path === '/notifications'}>
            {unread > 0 && <span className="count">{unread}</span>}
          </Item>
        )}
      </div>
      {groups.map(({ job, places }) => (
        <div key={job} role="group" aria-label={job}>
          <p aria-hidden>{job}</p>
          {places.map((place) => (
            <Item key={place.href} {...place} isCurrent={place === current} />
          ))}
        </div>
      ))}
    </nav>
  );
}

interface ItemProps {
  href: string;
  label: string;
  Icon: LucideIcon;
  isCurrent: boolean;
  children?: ReactNode;
}

function Item({ href, label, Icon, isCurrent, children }: ItemProps): ReactNode {
  return (
    <Link href={href} aria-current={isCurrent ? 'page' : undefined}>
      <Icon />
      {label} {children}
    </Link>
  );
}
