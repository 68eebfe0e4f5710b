import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { InstanceView, ModelOverview } from '../../core/shaper/schemas.js';
import { usePages } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { useQueryState } from '../paths.js';
import { Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { PagedTable } from '../ui/Table.js';
import { useDebounced } from '../ui/useDebounced.js';

export function InstanceLink({ to: { id, title } }: { to: InstanceView }): ReactNode {
  return <Link href={`/shaper/instances/${id}`}>{title}</Link>;
}

export function Instances({ model }: { model: ModelOverview }): ReactNode {
  const [{ type, query = '', entity }, set] = useQueryState();
  const debouncedQuery = useDebounced(query, 600);
  const pages = usePages('GET /shaper/instances', { type, entity, query: type && query && debouncedQuery });
  return (
    <Card>
      <div className="row">
        <Choice
          label="Type"
          options={[['', 'All'], ...model.entityTypes.map(({ name }) => name)]}
          value={type ?? ''}
          onChange={({ target }) => set({ type: target.value, query: undefined })}
        />
        <Field
          label="Search"
          placeholder={type ? "name LIKE '^raw' AND size / rows > 100" : 'Choose a type first'}
          disabled={!type}
          value={query}
          onChange={({ target }) => set({ query: target.value })}
        />
      </div>
      <PagedTable
        label="Instances"
        pages={pages}
        empty={<Empty title="No instance matches" />}
        columns={{
          Instance: (instance) => <InstanceLink to={instance} />,
          Type: (instance) => <span className="tag">{instance.type}</span>,
          'Comes from': originOf,
        }}
      />
    </Card>
  );
}

function originOf({ origin, entity }: InstanceView): ReactNode {
  if (origin) return `the mapping ${origin.mappingName}`;
  return entity ? <EntityLink to={entity} /> : <span className="muted">the API</span>;
}
