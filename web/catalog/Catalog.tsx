import type { ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi, usePages } from '../api.js';
import { useQueryState } from '../paths.js';
import { Check, Choice, Field } from '../ui/Fields.js';
import { useNames } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { PagedTable } from '../ui/Table.js';
import { AddLocation } from './AddLocation.js';
import { ENTITY_COLUMNS } from './EntityLink.js';

const OWNER = 'relations.ownedBy';
const FACETS = [
  { label: 'Kind', param: 'kind', field: 'kind' },
  { label: 'Type', param: 'type', field: 'spec.type' },
  { label: 'Owner', param: 'owner', field: OWNER },
];

export function Catalog(): ReactNode {
  const [state, set] = useQueryState();
  const filter = FACETS.flatMap(({ param, field }) => (state[param] ? `${field}=${state[param]}` : [])).join();
  const entities = usePages('GET /entities', {
    search: state.search,
    filter,
    invalid: state.invalid === 'true',
    limit: 50,
  });
  const { data: facets } = useApi('GET /facets', { field: FACETS.map(({ field }) => field) });
  const owners = useNames((facets?.[OWNER] ?? []).map(({ value }) => value));
  const optionsOf = (field: string) =>
    (facets?.[field] ?? []).map(({ value, count }): [string, string] => [
      value.toLowerCase(),
      `${field === OWNER ? (owners.get(value) ?? nameIn(value)) : wordFor(value)} (${count})`,
    ]);

  return (
    <Page title="Catalog" about="Everything that teams have described" actions={<AddLocation />}>
      <Card>
        <div className="row" role="search">
          <Field
            label="Words"
            type="search"
            value={state.search ?? ''}
            onChange={({ target }) => set({ search: target.value })}
          />
          {FACETS.map(({ label, param, field }) => (
            <Choice
              key={param}
              label={label}
              options={[['', 'Any'], ...optionsOf(field)]}
              value={state[param] ?? ''}
              onChange={({ target }) => set({ [param]: target.value })}
            />
          ))}
        </div>
        <Check
          label="Only those with errors"
          checked={state.invalid === 'true'}
          onChange={({ target }) => set({ invalid: target.checked ? 'true' : undefined })}
        />
        <PagedTable
          label="Entities"
          pages={entities}
          columns={ENTITY_COLUMNS}
          empty={<Empty title="Nothing matches">Loosen the filters, or add a location.</Empty>}
        />
      </Card>
    </Page>
  );
}
