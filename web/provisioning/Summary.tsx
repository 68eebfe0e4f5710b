import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { DeploymentSummary, PlanSummary } from '../../core/provisioning/schemas.js';
import { productPath } from '../paths.js';
import { Ago } from '../ui/Ago.js';
import { Fact } from '../ui/Fact.js';
import { Id } from '../ui/Id.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Commits, Version } from './Version.js';

/** The head of a plan's or a deployment's page: what, where, who and when. `children` are further facts. */
export function Summary({
  of: work,
  children,
}: {
  of: PlanSummary | DeploymentSummary;
  children: ReactNode;
}): ReactNode {
  return (
    <Card>
      <div className="work-facts">
        <Fact label="Product">
          <Link href={productPath(work.product)}>
            <Name of={work.product} />
          </Link>
        </Fact>
        {(work.version ?? work.source) && (
          <Fact label="From">
            <Version of={work} />
            <Commits source={work.source} />
          </Fact>
        )}
        <Fact label="Made by">
          <Name of={work.createdBy} />, <Ago at={work.createdAt} />
        </Fact>
        {children}
      </div>
      <Id of={work.id} />
    </Card>
  );
}
