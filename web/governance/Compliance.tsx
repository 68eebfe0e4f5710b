import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { byProduct, type ProductCompliance, tally } from '../../core/governance/byProduct.js';
import type { Compliance as Row } from '../../core/governance/schemas.js';
import { keyOf } from '../../core/urn.js';
import { useAllItems } from '../api.js';
import { productPath, useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { DomainPicker } from './DomainPicker.js';
import { ByDomain, Domain, Figures } from './Figures.js';

const PRODUCTS_SHOWN = 200;
const STATUS_WORDS: Record<Row['status'], string> = {
  compliant: 'complies',
  violating: 'breaks a policy',
  unknown: 'undecided',
  waived: 'waived',
  unchecked: 'not checked',
};

export function Compliance(): ReactNode {
  const { environments } = useMe();
  const [{ environment, domain }, setState] = useQueryState();
  const query = useAllItems('GET /compliance', { environment, limit: 1000 });
  const isChosen = (row: Row) => keyOf(row.domain) === keyOf(domain ?? row.domain);

  return (
    <>
      <div className="row">
        <Choice
          label="Environment"
          value={environment ?? ''}
          options={[['', 'All'], ...environments]}
          onChange={({ target }) => setState({ environment: target.value })}
        />
        <DomainPicker label="Domain" names={domain ? [domain] : []} onChange={([it]) => setState({ domain: it })} />
      </div>
      <Loaded query={query}>
        {(rows) => <Overview products={byProduct(rows.filter(isChosen))} environment={environment} />}
      </Loaded>
    </>
  );
}

function Overview({ products, environment }: { products: ProductCompliance[]; environment?: string }): ReactNode {
  if (products.length === 0) return <Empty title="Nothing is deployed here" />;
  const domains = [...new Set(products.map(({ domain }) => domain))].map((domain) => ({
    domain,
    ...tally(products.filter((it) => it.domain === domain)),
  }));
  const isCut = products.length > PRODUCTS_SHOWN;
  return (
    <>
      <Figures counts={tally(products)} environment={environment} />
      <ByDomain domains={domains} />
      <Card title={isCut ? `The ${PRODUCTS_SHOWN} worst of ${products.length} products` : 'Products'}>
        <Table
          label="Products"
          rows={products.slice(0, PRODUCTS_SHOWN)}
          columns={{
            Product: ({ product, name }) => <Link href={`${productPath(product)}/compliance`}>{name}</Link>,
            Status: ({ status }) => <Status of={status}>{STATUS_WORDS[status]}</Status>,
            Domain: ({ domain }) => <Domain name={domain} />,
            Results: ({ environments }) => (
              <div className="prose-cell">
                {environments.map((row) => (
                  <p key={row.environment}>
                    {row.environment}: <span className="muted">{resultsOf(row)}</span>
                  </p>
                ))}
              </div>
            ),
          }}
        />
      </Card>
    </>
  );
}

function resultsOf({ failed, errors, waived, passed }: Row): string {
  const counts = Object.entries({ failed, 'with no answer': errors, waived, passed });
  return counts.flatMap(([words, amount]) => (amount > 0 ? `${amount} ${words}` : [])).join(', ') || 'not checked';
}
