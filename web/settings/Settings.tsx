import type { ReactNode } from 'react';
import { Redirect } from 'wouter';
import { Operations } from '../operations/Operations.js';
import { Plugins } from '../plugins/Plugins.js';
import { keepsLocations, useMe } from '../session.js';
import { Page } from '../ui/Page.js';
import { NotAllowed } from '../ui/States.js';
import { Views } from '../views/editor/Views.js';
import { Adapters } from './Adapters.js';
import { Audit } from './Audit.js';
import { Locations } from './Locations.js';
import { Roles } from './Roles.js';
import './settings.css';
import { Tokens } from './Tokens.js';

/** The pages beneath /settings, each of which has its own place in the menu. */
export default function Settings({ params: { tab } }: { params: { tab?: string } }): ReactNode {
  const { can } = useMe();
  const operates = can('adapters.read') || can('operations.manage') || can('operations.monitor', {});
  const pages: Record<string, [title: string, about: string, content: ReactNode]> = {
    adapters: ['Adapters', 'The services that provision and run components', can('adapters.read') && <Adapters />],
    plugins: ['Plugins', 'The data catalogs that are told of each deployment', can('adapters.read') && <Plugins />],
    locations: [
      'Locations',
      'The repositories and folders that the catalog reads',
      keepsLocations(can) && <Locations />,
    ],
    views: ['Views', 'What pages show, and how', can('platform.custom-view.edit', {}) && <Views />],
    roles: ['Roles', 'Who may do what, and where', can('identity.manage', {}) && <Roles />],
    tokens: ['Tokens', 'For scripts, pipelines and assistants that act as you', can('tokens.own') && <Tokens />],
    operations: ['Operations', 'Health, holds and rollouts', operates && <Operations />],
    audit: ['Audit trail', 'Who did what, and when', can('events.read', {}) && <Audit />],
  };
  const page = tab === undefined ? undefined : pages[tab];
  if (!page)
    return (
      <Redirect replace to={`/settings/${Object.keys(pages).find((name) => pages[name]?.[2] !== false) ?? 'tokens'}`} />
    );
  const [title, about, content] = page;
  return (
    <Page title={title} about={about}>
      {content || <NotAllowed />}
    </Page>
  );
}
