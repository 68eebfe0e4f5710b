/** The pages and the actions that the search box offers. */
import { Bell, House, KeySquare, LogOut, type LucideIcon, PenLine, Plus, SunMoon, Table2 } from 'lucide-react';
import { type Can, signOut } from '../session.js';
import { PLACES } from '../shell/places.js';
import { toggleTheme } from '../shell/theme.js';
import type { Hit } from './useHits.js';

type Offer = [isOffered: boolean, title: string, Icon: LucideIcon, to: Hit['to']];

export function pagesFor(can: Can): Hit[] {
  const places = Object.values(PLACES).flat();
  return hitsOf([
    [true, 'Home', House, '/'],
    [can('access.request'), 'Notifications', Bell, '/notifications'],
    ...places.map(({ isFor, label, Icon, href }): Offer => [isFor(can), label, Icon, href]),
    [can('policies.read'), 'Compliance', Table2, '/governance/compliance'],
    [can('tokens.own'), 'Tokens', KeySquare, '/settings/tokens'],
  ]);
}

export function actionsFor(can: Can): Hit[] {
  return hitsOf([
    [can('deployments.plan'), 'Create a data product', Plus, '/create'],
    [can('access.approve'), 'Decide on access requests', PenLine, '/access/inbox'],
    [can('policies.manage', {}), 'Write a new policy', Plus, '/new-policy'],
    [can('policies.manage', {}), 'Write a new metric', Plus, '/new-policy?type=metric'],
    [can('types.manage', {}), 'Add a type', Plus, '/types?editing=new'],
    [can('shaper.write', {}), 'Add an instance to the Platform Shaper', Plus, '/shaper/new'],
    [can('catalog.read'), 'Run a SPARQL query', PenLine, '/graph/query'],
    [true, 'Switch between light and dark', SunMoon, toggleTheme],
    [true, 'Sign out', LogOut, signOut],
  ]);
}

function hitsOf(offers: Offer[]): Hit[] {
  return offers.filter(([isOffered]) => isOffered).map(([, title, Icon, to]) => ({ id: title, title, Icon, to }));
}
