import type { ReactNode } from 'react';
import { adviceForPage } from '../../core/forPage.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { WithNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { Table } from '../ui/Table.js';

export function Diagnosis(): ReactNode {
  return (
    <Card title="Health">
      <Loaded query={useApi('GET /diagnosis', {}, { every: 30_000 })}>
        {({ items }) => (
          <Table
            label="Health"
            rows={items}
            columns={{
              Check: ({ name }) => <strong>{wordFor(name)}</strong>,
              Status: ({ status }) => <Status of={status} />,
              Detail: ({ detail, fix }) => (
                <>
                  <WithNames text={detail} />
                  <p className="muted small">{fix && adviceForPage(fix)}</p>
                </>
              ),
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}
