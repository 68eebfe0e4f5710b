import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { DeploymentSummary, PlanSummary } from '../../core/provisioning/schemas.js';
import { usePages } from '../api.js';
import { Version } from '../provisioning/Version.js';
import { OPERATIONS } from '../provisioning/words.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function History({ product }: { product: string }): ReactNode {
  const plans = usePages('GET /plans', { product, limit: 20 });
  const deployments = usePages('GET /deployments', { product, limit: 20 }, { isChanging: ({ endedAt }) => !endedAt });
  return (
    <>
      <Card title="Deployments">
        <PagedTable
          label="Deployments"
          pages={deployments}
          columns={columnsFor('deployments')}
          empty={<Empty title="It has never been deployed" />}
        />
      </Card>
      <Card title="Plans">
        <PagedTable
          label="Plans"
          pages={plans}
          columns={columnsFor('plans')}
          empty={<Empty title="No plan has been made" />}
        />
      </Card>
    </>
  );
}

type Work = PlanSummary | DeploymentSummary;

function columnsFor(place: string) {
  return {
    What: ({ id, operation }: Work) => <Link href={`/${place}/${id}`}>{OPERATIONS[operation]}</Link>,
    From: (work: Work) => <Version of={work} />,
    Environment: ({ environment }: Work) => environment,
    Status: ({ status }: Work) => <Status of={status} />,
    By: ({ createdBy }: Work) => <Name of={createdBy} />,
    When: ({ createdAt }: Work) => <When at={createdAt} />,
  };
}
