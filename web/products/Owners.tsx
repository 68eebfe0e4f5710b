import type { ReactNode } from 'react';
import { api, useApi } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Picker, SOURCES } from '../ui/Picker.js';
import { Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';

export function Owners({ product }: { product: string }): ReactNode {
  const ownership = useApi('GET /products/:product/owner', { product });
  const handOver = ({ text }: Answers) =>
    api('PUT /products/:product/owner', {
      product,
      body: { owner: text('owner') ?? '', developers: text('developers'), domain: text('domain') },
    });
  const action = useMe().can('products.hand-over', { product }) && (
    <Action label="Hand over" run={handOver}>
      <p>The present owner and developers lose the rights that came with that, and the deputies are dismissed.</p>
      <Picker label="New owner" name="owner" source={SOURCES.people} isOpen isRequired />
      <Picker label="New developers (optional)" name="developers" source={SOURCES.people} isOpen />
      <Picker label="New domain (optional)" name="domain" source={SOURCES.domains} />
    </Action>
  );

  return (
    <Card title="Owners" actions={action}>
      <Loaded query={ownership}>
        {({ status, owner, developers }) => (
          <div className="facts">
            <Fact label="Owner">
              {owner ? <Name of={owner} /> : 'nobody'}{' '}
              {status === 'abandoned' && <Status of={status}>deactivated</Status>}
            </Fact>
            <Fact label="Developers">{developers ? <Name of={developers} /> : 'nobody'}</Fact>
          </div>
        )}
      </Loaded>
    </Card>
  );
}
