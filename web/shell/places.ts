/** Every place in the menu, by the job that it is for. The search box reaches them too. */
import {
  Activity,
  Blocks,
  Cable,
  CirclePlus,
  FolderGit2,
  KeyRound,
  Layers,
  LayoutTemplate,
  Library,
  type LucideIcon,
  Scale,
  ScrollText,
  Shapes,
  ShieldCheck,
  Store,
  Waypoints,
} from 'lucide-react';
import { type Can, keepsLocations } from '../session.js';

export interface Place {
  href: string;
  label: string;
  Icon: LucideIcon;
  /** The first parts of the other addresses that belong to it. */
  covers?: string[];
  /** Whether there is anything for this person to do there. */
  isFor: (can: Can) => boolean;
}

const reads = (can: Can) => can('catalog.read');
const builds = (can: Can) => can('deployments.plan') || can('catalog.add');

export const PLACES: Record<'Find' | 'Build' | 'Govern' | 'Operate', Place[]> = {
  Find: [
    { href: '/marketplace', label: 'Marketplace', Icon: Store, isFor: reads },
    {
      href: '/access',
      label: 'Access',
      Icon: KeyRound,
      covers: ['/requests'],
      isFor: (can) => can('access.request') || can('access.read'),
    },
    { href: '/graph', label: 'Knowledge graph', Icon: Waypoints, isFor: reads },
  ],
  Build: [
    {
      href: '/catalog',
      label: 'Catalog',
      Icon: Library,
      covers: ['/products', '/plans', '/deployments', '/workload-runs'],
      isFor: (can) => builds(can) || can('deployments.read') || can('shaper.manage'),
    },
    {
      href: '/create',
      label: 'Create',
      Icon: CirclePlus,
      covers: ['/blueprints', '/runs', '/template-editor', '/instances', '/upgrades', '/changes'],
      isFor: builds,
    },
    { href: '/settings/locations', label: 'Locations', Icon: FolderGit2, isFor: keepsLocations },
  ],
  Govern: [
    {
      href: '/governance',
      label: 'Policies',
      Icon: Scale,
      covers: ['/policies', '/new-policy'],
      isFor: (can) => can('policies.read') && (can('policies.evaluate') || can('policies.manage')),
    },
    {
      href: '/types',
      label: 'Practice Shaper',
      Icon: Shapes,
      isFor: (can) => can('shaper.manage') || can('types.manage'),
    },
    {
      href: '/shaper',
      label: 'Platform Shaper',
      Icon: Layers,
      isFor: (can) => can('shaper.write') || can('shaper.manage'),
    },
    { href: '/settings/roles', label: 'Roles', Icon: ShieldCheck, isFor: (can) => can('identity.manage', {}) },
    { href: '/settings/audit', label: 'Audit trail', Icon: ScrollText, isFor: (can) => can('events.read', {}) },
  ],
  Operate: [
    {
      href: '/settings/operations',
      label: 'Operations',
      Icon: Activity,
      covers: ['/rollouts'],
      isFor: (can) => can('operations.manage') || can('operations.monitor', {}),
    },
    { href: '/settings/adapters', label: 'Adapters', Icon: Cable, isFor: (can) => can('adapters.read') },
    { href: '/settings/plugins', label: 'Plugins', Icon: Blocks, isFor: (can) => can('adapters.manage') },
    {
      href: '/settings/views',
      label: 'Views',
      Icon: LayoutTemplate,
      covers: ['/views'],
      isFor: (can) => can('platform.custom-view.edit', {}),
    },
  ],
};

export function isAt({ href, covers = [] }: Pick<Place, 'href' | 'covers'>, path: string): boolean {
  return [href, ...covers].some((start) => `${path}/`.startsWith(`${start}/`));
}
