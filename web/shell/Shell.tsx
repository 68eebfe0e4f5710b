import { KeySquare, LogOut, Menu as MenuIcon, SunMoon, Users } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { Search } from '../search/Search.js';
import { signOut, useMe } from '../session.js';
import { COMPANY_NAME } from './company.js';
import { Menu } from './Menu.js';
import { toggleTheme } from './theme.js';

export function Shell({ children, canSwitch }: { children: ReactNode; canSwitch: boolean }): ReactNode {
  const [path] = useLocation();
  // On a phone, the menu is open until the next page is.
  const [openAt, setOpenAt] = useState<string>();
  const isOpen = openAt === path;
  return (
    <div className="shell">
      <header className="side" data-open={isOpen}>
        <a className="unseen" href="#main">
          Skip to the content
        </a>
        <Link className="brand" href="/">
          {COMPANY_NAME}
        </Link>
        <Search />
        <button
          className="button icon menu-button"
          aria-label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpenAt(isOpen ? undefined : path)}
        >
          <MenuIcon />
        </button>
        <div className="side-menu" onClick={({ target }) => (target as Element).closest('a') && setOpenAt(undefined)}>
          <Menu />
          <Account canSwitch={canSwitch} />
        </div>
      </header>
      <main id="main" tabIndex={-1}>
        {children}
      </main>
    </div>
  );
}

function Account({ canSwitch }: { canSwitch: boolean }): ReactNode {
  const { name, can } = useMe();
  const tool = (label: string) => ({ className: 'button icon', 'aria-label': label, title: label });
  return (
    <div className="account">
      <p>
        <span className="initial" aria-hidden>
          {name.slice(0, 1)}
        </span>
        <span>{name}</span>
      </p>
      <div className="row">
        {can('tokens.own') && (
          <Link {...tool('Tokens')} href="/settings/tokens">
            <KeySquare />
          </Link>
        )}
        {canSwitch && (
          <Link {...tool('Switch account')} href="/sign-in">
            <Users />
          </Link>
        )}
        <button {...tool('Switch between light and dark')} onClick={toggleTheme}>
          <SunMoon />
        </button>
        <button {...tool('Sign out')} onClick={signOut}>
          <LogOut />
        </button>
      </div>
    </div>
  );
}
