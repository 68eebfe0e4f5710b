import type { ReactNode } from 'react';
import { api, useApi } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Choice } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Loaded } from '../ui/States.js';
import { When } from '../ui/Status.js';
import { Table } from '../ui/Table.js';
import { DURATIONS } from './durations.js';

export function Deputies({ product }: { product: string }): ReactNode {
  const mayManage = useMe().can('access.manage', { product });
  const name = ({ text }: Answers) =>
    api('PUT /products/:product/deputies/:subject', {
      product,
      subject: text('subject') ?? '',
      body: { ttl: text('ttl') },
    });
  const action = mayManage && (
    <Action label="Name a deputy" confirm="Name" run={name}>
      <Picker label="Who" name="subject" source={SOURCES.people} isRequired />
      <Choice
        label="For how long"
        name="ttl"
        defaultValue=""
        options={Object.entries({ ...DURATIONS, '': 'Until they are dismissed' })}
      />
    </Action>
  );
  return (
    <Card title="Deputies" actions={action}>
      <Loaded query={useApi('GET /products/:product/deputies', { product })}>
        {({ items }) => (
          <Table
            label="Deputies"
            rows={items}
            empty={<p className="muted">Only the owners decide on access.</p>}
            columns={{
              Who: ({ id }) => <Name of={id} />,
              Until: ({ until }) => (until ? <When at={until} /> : 'No end'),
              Actions: ({ id: subject }) =>
                mayManage && (
                  <Action
                    label="Dismiss"
                    tone="danger"
                    run={() => api('DELETE /products/:product/deputies/:subject', { product, subject })}
                  >
                    <p>
                      <Name of={subject} /> no longer decides on access to this product.
                    </p>
                  </Action>
                ),
            }}
          />
        )}
      </Loaded>
    </Card>
  );
}
