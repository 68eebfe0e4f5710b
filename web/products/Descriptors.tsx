import type { ReactNode } from 'react';
import { useApi } from '../api.js';
import { Highlighted } from '../code/Highlighted.js';
import { useQueryState } from '../paths.js';
import { Changes } from '../provisioning/Changes.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';

const SOURCES: [string, string] = ['sources', 'The current sources'];

export function Descriptors({ product, isInCatalog }: { product: string; isInCatalog: boolean }): ReactNode {
  const { environments } = useMe();
  const [{ of = isInCatalog ? 'sources' : 'deployed', environment = environments[0] ?? '', against = '' }, set] =
    useQueryState();
  const versions = (
    useApi('GET /products/:product/releases', { product }, { enabled: isInCatalog }).data?.items ?? []
  ).map(({ version }) => version);
  const deployed = (useApi('GET /units', { product }).data?.items ?? []).map(
    ({ environment: name }): [string, string] => [name, `What runs in ${name}`],
  );
  const elsewhere = environments
    .filter((name) => of !== 'deployed' && name !== environment)
    .map((name): [string, string] => [`${of}@${name}`, `The same for ${name}`]);

  return (
    <Card>
      <div className="row">
        <Choice
          label="Descriptor of"
          options={[...(isInCatalog ? [SOURCES] : []), ['deployed', 'The last deployment'], ...versions]}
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
        <Difference product={product} from={against} to={of === 'deployed' ? environment : `${of}@${environment}`} />
      ) : of === 'deployed' ? (
        <DeployedText product={product} environment={environment} />
      ) : (
        <Text product={product} environment={environment} release={of === 'sources' ? undefined : of} />
      )}
    </Card>
  );
}

function Text(query: { product: string; environment: string; release: string | undefined }): ReactNode {
  return (
    <Loaded query={useApi('GET /products/:product/descriptor', query)}>
      {({ descriptor }) => <Highlighted language="yaml" text={descriptor} />}
    </Loaded>
  );
}

function DeployedText(query: { product: string; environment: string }): ReactNode {
  return (
    <Loaded query={useApi('GET /units/:environment/:product/descriptor', query)}>
      {({ descriptor }) => <Highlighted language="yaml" text={descriptor} />}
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
            <li className="muted small">
              <del>{describeSide(query.from)}</del> → <ins>{describeSide(query.to)}</ins>
            </li>
            {changes.length > 0 && (
              <li>
                <strong>The product</strong>
                <Changes changes={changes} />
              </li>
            )}
            {components.map((it) => (
              <li key={it.id}>
                <Status of={it.action} />{' '}
                <strong>
                  <Name of={it.id} />
                </strong>
                <Changes changes={it.changes} />
              </li>
            ))}
          </ul>
        )
      }
    </Loaded>
  );
}

/** A side is an environment, or else a version or `sources`, perhaps with `@environment`. */
function describeSide(side: string): string {
  return side.replace(/^sources\b/, 'the sources').replace('@', ' for ');
}
