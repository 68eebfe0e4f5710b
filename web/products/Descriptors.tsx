import type { ReactNode } from 'react';
import { shortNameOf } from '../../core/urn.js';
import { useApi } from '../api.js';
import { useQueryState } from '../paths.js';
import { Changes } from '../provisioning/Changes.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';

export function Descriptors({ product, isInCatalog }: { product: string; isInCatalog: boolean }): ReactNode {
  const { environments } = useMe();
  const [{ of = 'sources', environment = environments[0] ?? '', against = '' }, set] = useQueryState();
  const versions = (
    useApi('GET /products/:product/releases', { product }, { enabled: isInCatalog }).data?.items ?? []
  ).map(({ version }) => version);
  const deployed = (useApi('GET /units', { product }).data?.items ?? []).map(
    ({ environment: name }): [string, string] => [name, `What runs in ${name}`],
  );
  const elsewhere = environments
    .filter((name) => isInCatalog && name !== environment)
    .map((name): [string, string] => [`${of}@${name}`, `The same for ${name}`]);

  return (
    <Card>
      <div className="row">
        <Choice
          label="Descriptor of"
          options={[['sources', isInCatalog ? 'The current sources' : 'The last deployment'], ...versions]}
          value={of}
          onChange={({ target }) => set({ of: target.value })}
        />
        <Choice
          label="For"
          options={environments}
          value={environment}
          onChange={({ target }) => set({ environment: target.value })}
        />
        <Choice
          label="Compared with"
          options={[['', 'Nothing'], ...deployed, ...versions, ...elsewhere]}
          value={against}
          onChange={({ target }) => set({ against: target.value })}
        />
      </div>
      {against ? (
        <Difference product={product} from={against} to={isInCatalog ? `${of}@${environment}` : environment} />
      ) : (
        <Text product={product} environment={environment} release={of === 'sources' ? undefined : of} />
      )}
    </Card>
  );
}

function Text(query: { product: string; environment: string; release: string | undefined }): ReactNode {
  return (
    <Loaded query={useApi('GET /products/:product/descriptor', query)}>
      {({ descriptor }) => <pre>{descriptor}</pre>}
    </Loaded>
  );
}

function Difference(query: Record<'product' | 'from' | 'to', string>): ReactNode {
  return (
    <Loaded query={useApi('GET /products/:product/difference', query)}>
      {({ status, changes, components }) =>
        status === 'same' ? (
          <Empty title="They are the same" />
        ) : (
          <ul className="list">
            {changes.length > 0 && (
              <li>
                <strong>The product</strong>
                <Changes changes={changes} />
              </li>
            )}
            {components.map((it) => (
              <li key={it.id}>
                <Status of={it.action} /> <strong>{shortNameOf(it.id)}</strong>
                <Changes changes={it.changes} />
              </li>
            ))}
          </ul>
        )
      }
    </Loaded>
  );
}
