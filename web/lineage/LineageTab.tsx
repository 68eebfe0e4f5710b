import { useQueries } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Impact } from '../../core/contracts/schemas.js';
import { describeColumn, describeUnknown } from '../../core/lineage/names.js';
import { WHOLE } from '../../core/lineage/protocol.js';
import type { ColumnRef, ProductLineage } from '../../core/lineage/schemas.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { keyOf } from '../../core/urn.js';
import { api, useApi } from '../api.js';
import { Flow } from '../flow/Flow.js';
import { useQueryState } from '../paths.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { diagramOf } from './diagramOf.js';
import { PRODUCTS_SHOWN, productsOf } from './productsOf.js';
import { TraceTable } from './TraceTable.js';

const EVERY = 5000;
/** With more on a column's path, the further ones stay closed. */
const PRODUCTS_OPENED = 8;

export default function LineageTab({ offer }: { offer: Offer }): ReactNode {
  const [{ depth = '3' }] = useQueryState();
  const query = { id: offer.id, environment: offer.environment, depth: Number(depth), edges: true };
  const options = { every: EVERY, isSteady: true };
  const upstream = useApi('GET /lineage/:environment/:id', { ...query, direction: 'upstream' }, options);
  const downstream = useApi('GET /lineage/:environment/:id', { ...query, direction: 'downstream' }, options);
  return (
    <Loaded query={upstream}>
      {(up) => <Loaded query={downstream}>{(down) => <Explorer offer={offer} sides={[up, down]} />}</Loaded>}
    </Loaded>
  );
}

function Explorer({ offer, sides }: { offer: Offer; sides: Impact[] }): ReactNode {
  const { environment } = offer;
  const [{ depth = '3', relation, column }, setState] = useQueryState();
  const [opened, setOpened] = useState(new Map([offer.product, keyOf(offer.id)].map((id) => [id, true])));
  const chosen = relation && column ? { relation, column } : undefined;
  const choose = (next: ColumnRef | undefined) => setState({ relation: next?.relation, column: next?.column });

  const upstream = useTrace(environment, chosen, 'upstream');
  const downstream = useTrace(environment, chosen, 'downstream');
  const traces = [upstream.data, downstream.data].flatMap((trace) => trace ?? []);
  const products = productsOf(offer, sides, traces);
  const reached = traces.flatMap(({ items }) => items).sort((a, b) => a.depth - b.depth);
  const onPath = [...new Set(reached.map(({ product }) => product))].slice(0, PRODUCTS_OPENED);
  const holdsChosen = (id: string, ports: string[]) =>
    relation?.startsWith(`${id}/`) === true || ports.includes(relation ?? '');
  const open = products.filter(
    ({ id, deployed, ports }) => deployed && (opened.get(id) ?? (onPath.includes(id) || holdsChosen(id, ports))),
  );
  const lineages = useLineages(
    environment,
    open.map(({ id }) => id),
  );

  const diagram = diagramOf({
    environment,
    products,
    lineages,
    sides,
    chosen,
    traces: { upstream: upstream.data, downstream: downstream.data },
    isOpen: (id) => opened.get(id),
    setOpen: (id, isOpen) => setOpened(new Map(opened).set(id, isOpen)),
    choose,
  });
  const own = lineages.get(offer.product);
  return (
    <>
      <div className="row">
        <Choice
          label="Steps"
          options={['1', '2', '3', '5', '10']}
          value={depth}
          onChange={({ target }) => setState({ depth: target.value })}
        />
        {own && <ColumnChoice lineage={own} chosen={chosen} choose={choose} />}
      </div>
      <Flow label="Lineage" {...diagram} />
      <p className="muted small">
        Open a product to see its ports and tables, and choose a column to see its path. A dashed line only filters or
        joins rows, or is a flow that no readsFrom declares.
        {sides.some(({ items }) => items.length > PRODUCTS_SHOWN) &&
          ` Only the ${PRODUCTS_SHOWN} nearest products on each side are shown.`}
      </p>
      {chosen &&
        Object.entries({ 'is made from': upstream, feeds: downstream }).map(([verb, query]) => {
          const title = `What ${describeColumn(chosen)} ${verb}`;
          return (
            <Card key={verb} title={title}>
              <Loaded query={query}>
                {(trace) => <TraceTable label={title} trace={trace} environment={environment} />}
              </Loaded>
            </Card>
          );
        })}
      {!chosen && own && own.gaps.length > 0 && (
        <Card title="Where its columns are unknown">
          <ul>
            {own.gaps.map((gap, index) => (
              <li key={index}>{describeUnknown({ ...gap, product: own.product })}</li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}

function ColumnChoice({
  lineage,
  chosen,
  choose,
}: {
  lineage: ProductLineage;
  chosen: ColumnRef | undefined;
  choose: (column: ColumnRef | undefined) => void;
}): ReactNode {
  const columns = lineage.relations.flatMap(({ id, columns }) =>
    columns.filter(({ name }) => name !== WHOLE).map(({ name }) => ({ relation: id, column: name })),
  );
  const index = columns.findIndex((it) => it.relation === chosen?.relation && it.column === chosen.column);
  return (
    <Choice
      label="Column"
      options={[
        ['', chosen && index < 0 ? describeColumn(chosen) : 'None'],
        ...columns.map((it, at): [string, string] => [String(at), describeColumn(it)]),
      ]}
      value={index < 0 ? '' : index}
      onChange={({ target }) => choose(target.value ? columns[Number(target.value)] : undefined)}
    />
  );
}

function useTrace(environment: string, chosen: ColumnRef | undefined, direction: 'upstream' | 'downstream') {
  const query = { environment, direction, id: chosen?.relation ?? '', column: chosen?.column };
  return useApi('GET /lineage/:environment/:id/columns', query, { enabled: chosen !== undefined });
}

/** By product. One that is still on its way is missing. */
function useLineages(environment: string, products: string[]): Map<string, ProductLineage> {
  const key = 'GET /lineage/:environment/:id/relations';
  const queries = products.map((id) => ({
    queryKey: [key, { environment, id }],
    queryFn: () => api(key, { environment, id }),
  }));
  return new Map(useQueries({ queries }).flatMap(({ data }) => (data ? [[data.product, data]] : [])));
}
