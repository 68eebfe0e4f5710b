import type { ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import { useApi } from '../api.js';
import { textIn, titleOfEntity } from '../catalog/EntityLink.js';
import { entityTabs } from '../catalog/entityTabs.js';
import { Repository } from '../catalog/Repository.js';
import { UpkeepActions } from '../changes/UpkeepActions.js';
import { Drift } from '../drift/Drift.js';
import { Results } from '../governance/Results.js';
import { productPath } from '../paths.js';
import { Publications } from '../plugins/Publications.js';
import { Runs } from '../runs/Runs.js';
import { useMe } from '../session.js';
import { AddComponent } from '../templates/AddComponent.js';
import { Fact } from '../ui/Fact.js';
import { Findings } from '../ui/Findings.js';
import { Id } from '../ui/Id.js';
import { Page, Tabs } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { View } from '../views/View.js';
import { Descriptors } from './Descriptors.js';
import { History } from './History.js';
import { Releases } from './Releases.js';
import { Violations } from './Violations.js';

/** A product that was deployed from a descriptor file is in no catalog, and has a page all the same. */
export default function ProductPage({ params }: { params: { id: string; tab?: string } }): ReactNode {
  const product = params.id;
  const { can, environments } = useMe();
  const found = useApi(
    'GET /entities',
    { filter: `kind=system,metadata.name=${nameIn(product)}`, limit: 1 },
    { every: 10_000 },
  );
  const entity = found.data?.items[0];
  const readable = environments.filter((environment) => can('deployments.read', { product, environment }));
  const isInsider = can('deployments.read', { product });

  const isOutsideCatalog = found.isSuccess && !entity;
  const plans = useApi('GET /plans', { product, limit: 1 }, { enabled: isInsider && isOutsideCatalog });
  if (isOutsideCatalog && plans.data?.items.length === 0) {
    return (
      <Page title={nameIn(product)}>
        <Empty title="There is no such product">It is not in the catalog, and has had no plan.</Empty>
      </Page>
    );
  }

  const tabs = {
    Overview: (
      <>
        {can('policies.read') && <Violations product={product} />}
        <View page="builder_system" subject={product} />
        {readable.length > 0 && <Publications product={product} />}
        <div className="halves">
          <Fact label="Id">
            <Id of={product} />
          </Fact>
          {entity && isInsider && <Repository entity={entity} />}
        </div>
      </>
    ),
    Runs: readable.length > 0 && <Runs product={product} />,
    History: readable.length > 0 && <History product={product} />,
    Releases: isInsider && entity && <Releases product={product} />,
    Descriptors: isInsider && <Descriptors product={product} isInCatalog={entity !== undefined} />,
    Drift: readable.length > 0 && <Drift product={product} isInCatalog={entity !== undefined} />,
    Compliance: can('policies.read') && <Results product={product} />,
    ...(entity && entityTabs(entity)),
  };

  return (
    <Page
      title={entity ? titleOfEntity(entity) : nameIn(product)}
      badge={entity && entity.state !== 'ok' && <Status of={entity.state} />}
      about={textIn(entity?.metadata, 'description')}
      actions={
        entity && (
          <>
            <UpkeepActions entity={entity.ref} />
            {can('deployments.plan', { product }) && <AddComponent system={entity} />}
          </>
        )
      }
    >
      <Findings findings={entity?.findings ?? []} />
      <Loaded query={found}>{() => <Tabs base={productPath(product)} current={params.tab} tabs={tabs} />}</Loaded>
    </Page>
  );
}
