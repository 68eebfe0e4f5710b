import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { attributesOf } from '../../core/shaper/model.js';
import type { InstanceView, ModelOverview } from '../../core/shaper/schemas.js';
import { isNumeric } from '../../core/shaper/values.js';
import { usePages } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { useQueryState } from '../paths.js';
import { Choice, Field } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { PagedTable } from '../ui/Table.js';
import { useDebounced } from '../ui/useDebounced.js';
import { instancePath } from './paths.js';
import { nameOf } from './words.js';

export function InstanceLink({ to }: { to: InstanceView }): ReactNode {
  return <Link href={instancePath(to)}>{nameOf(to)}</Link>;
}

export function Instances({ model }: { model: ModelOverview }): ReactNode {
  const [{ type, query = '', search = '', entity }, set] = useQueryState();
  const debouncedQuery = useDebounced(query, 600);
  const pages = usePages('GET /shaper/instances', {
    type,
    entity,
    search: useDebounced(search),
    query: type && query && debouncedQuery,
  });
  return (
    <Card>
      <div className="row shaper-filters">
        <Choice
          label="Type"
          options={[['', 'All'], ...model.entityTypes.map(({ name }) => name)]}
          value={type ?? ''}
          onChange={({ target }) => set({ type: target.value, query: undefined })}
        />
        <Field label="Name" type="search" value={search} onChange={({ target }) => set({ search: target.value })} />
        {type && (
          <Field
            label="Condition"
            placeholder={exampleFor(model, type)}
            value={query}
            onChange={({ target }) => set({ query: target.value })}
          />
        )}
      </div>
      <PagedTable
        label="Instances"
        pages={pages}
        empty={<Empty title={search || query || entity ? 'No instance matches' : 'There is no instance yet'} />}
        columns={{
          Instance: (instance) => <InstanceLink to={instance} />,
          Type: (instance) => <span className="tag">{instance.type}</span>,
          'Comes from': originOf,
        }}
      />
    </Card>
  );
}

function exampleFor(model: ModelOverview, type: string): string {
  const attributes = model.entityTypes.some(({ name }) => name === type) ? attributesOf(model, type) : [];
  const text = attributes.find(({ typeName }) => typeName === 'String');
  const number = attributes.find(({ typeName }) => isNumeric(typeName));
  return [text && `${text.name} = 'raw'`, number && `${number.name} > 100`].filter(Boolean).join(' AND ');
}

function originOf({ origin, entity }: InstanceView): ReactNode {
  if (origin) return `The mapping ${origin.mappingName}`;
  if (!entity) return <span className="muted">Written by hand or by a program</span>;
  return (
    <>
      The catalog: <EntityLink to={entity} />
    </>
  );
}
