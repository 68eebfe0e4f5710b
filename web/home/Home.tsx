import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { SIGN_IN, useApi } from '../api.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Page, Tabs } from '../ui/Page.js';
import { NotAllowed } from '../ui/States.js';
import { ForConsumers } from './ForConsumers.js';
import { ForGovernance } from './ForGovernance.js';
import { ForOperators } from './ForOperators.js';
import { ForProducers } from './ForProducers.js';

const EXERCISE = 'urn:dmb:dp:marketing:segments:1';

/** It answers the first question of each job that the person has. */
export function Home({ params }: { params: { tab?: string } }): ReactNode {
  const { name, can } = useMe();
  // An operator deploys too, but only what others have made.
  const isProducer = can('deployments.plan') && (can('releases.manage') || !can('operations.manage'));
  const tabs = {
    Products: isProducer && <ForProducers />,
    Governance: can('policies.manage') && can('policies.read') && <ForGovernance />,
    Operations: (can('operations.manage') || can('operations.monitor', {})) && <ForOperators />,
    Access: can('access.request') && <ForConsumers />,
  };
  const offered = Object.values(tabs).filter(Boolean);
  return (
    <Page title="Home" about={`Signed in as ${name}`}>
      <Exercise />
      {offered.length > 1 ? <Tabs base="/home" current={params.tab} tabs={tabs} /> : (offered[0] ?? <NotAllowed />)}
    </Page>
  );
}

/** The demo has one fault, and says that it is meant. */
function Exercise(): ReactNode {
  const isDemo = Boolean(useApi(...SIGN_IN, { enabled: false }).data?.demoAccounts.length);
  const mayLook = useMe().can('policies.read');
  const { data } = useApi(
    'GET /policy-results',
    { product: EXERCISE, limit: 100 },
    { enabled: isDemo && mayLook, every: 15_000 },
  );
  if (!data?.items.some(({ policy, outcome, waived }) => policy === 'personal-data' && outcome === 'failed' && !waived))
    return null;
  return (
    <p className="notice" data-tone="busy">
      <strong>This is a made-up company, with one problem left for you.</strong> Segments shares customer numbers
      without tagging them as personal data.{' '}
      <Link href={`${productPath(EXERCISE)}/compliance`}>See what the policy says</Link>, and then{' '}
      <Link href={`${productPath(EXERCISE)}/docs`}>how to mend it</Link>.
    </p>
  );
}
