import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { describeCounts } from '../../core/contracts/judgePromises.js';
import type { ContractSummary } from '../../core/contracts/schemas.js';
import { usePages } from '../api.js';
import { listingPath } from '../paths.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { ViewDrawer } from '../views/View.js';

export function Contracts(): ReactNode {
  const [opened, open] = useState<ContractSummary>();
  return (
    <Card>
      <PagedTable
        label="Data contracts"
        pages={usePages('GET /contracts', { limit: 50 })}
        empty={<Empty title="No data contract is deployed">A component is one with __dataContractEnabled.</Empty>}
        columns={{
          Contract: (contract) => (
            <button className="link" aria-haspopup="dialog" onClick={() => open(contract)}>
              {contract.name}
            </button>
          ),
          Product: ({ product: id, environment }) => (
            <Link href={listingPath({ environment, id })}>
              <Name of={id} />
            </Link>
          ),
          Environment: ({ environment }) => <span className="tag">{environment}</span>,
          State: ({ status }) => <Status of={status} />,
          Promises: ({ promiseCounts }) => describeCounts(promiseCounts),
          'Last report': ({ lastReportAt }) => <When at={lastReportAt} />,
        }}
      />
      {opened && <ViewDrawer page="marketplace_data_contract_drawer" part={opened} onClose={() => open(undefined)} />}
    </Card>
  );
}
