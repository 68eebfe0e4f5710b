import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn, productUrnOf } from '../../core/catalog/refs.js';
import type { UnitSummary } from '../../core/provisioning/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { titleOfEntity } from '../catalog/EntityLink.js';
import { productPath } from '../paths.js';
import { useMe } from '../session.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { SHOWN, useScope } from './useScope.js';

export function Products({ units }: { units: UnitSummary[] }): ReactNode {
  const { environments } = useMe();
  const { isAll, products, systems } = useScope();
  const filter = systems.map((ref) => `metadata.name=${nameIn(ref)}`).join();
  const listed =
    useApi('GET /entities', { kind: 'system', filter, limit: SHOWN }, { enabled: isAll || systems.length > 0 }).data
      ?.items ?? [];
  const titles = new Map([
    ...products.map((id) => [id, nameIn(id)] as const),
    ...units.map(({ id, name }) => [id.toLowerCase(), name] as const),
    ...listed.map((entity) => [productUrnOf(entity.ref), titleOfEntity(entity)] as const),
  ]);
  const stateIn = (environment: string) => (id: string) => {
    const unit = units.find((it) => it.environment === environment && it.id.toLowerCase() === id);
    return unit && unit.status !== 'undeployed' ? (
      <span className="row">
        <Status of={unit.status} />
        <span className="muted small">{unit.version}</span>
      </span>
    ) : (
      <span className="muted">–</span>
    );
  };

  return (
    <Card
      title={isAll ? 'All products' : 'My products'}
      actions={<Link href="/catalog?kind=system">Browse the catalog</Link>}
    >
      <Table
        label="Products"
        rows={[...titles.keys()].sort().slice(0, SHOWN)}
        empty={<Empty title="No products yet">Those that you or your teams own show here.</Empty>}
        columns={{
          Product: (id) => (
            <>
              <Link href={productPath(id)}>{titles.get(id)}</Link>
              <p className="muted small">{nameIn(id)}</p>
            </>
          ),
          ...Object.fromEntries(environments.map((environment) => [wordFor(environment), stateIn(environment)])),
        }}
      />
    </Card>
  );
}
