import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Impact } from '../../core/contracts/schemas.js';
import type { Offer } from '../../core/marketplace/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { useApi } from '../api.js';
import { listingPath, useQueryState } from '../paths.js';
import { Choice } from '../ui/Fields.js';
import { Graph, type GraphEdge, type GraphNode } from '../ui/Graph.js';
import { Loaded } from '../ui/States.js';
import { toneOf } from '../ui/Status.js';

const PRODUCTS_SHOWN = 40;

export default function LineageGraph({ offer }: { offer: Offer }): ReactNode {
  const [{ depth = '3' }, setState] = useQueryState();
  const [, navigate] = useLocation();
  const { id, environment } = offer;
  const query = { id, environment, depth: Number(depth), edges: true };
  const upstream = useApi('GET /lineage/:environment/:id', { ...query, direction: 'upstream' }, { every: 5000 });
  const downstream = useApi('GET /lineage/:environment/:id', { ...query, direction: 'downstream' }, { every: 5000 });

  function draw(sides: Impact[]): ReactNode {
    const { listed, isCut, ...graph } = graphOf(offer, sides);
    const open = (node = '') => listed.has(node) && navigate(`${listingPath({ environment, id: node })}/lineage`);
    return (
      <>
        <Graph label="Lineage" {...graph} chosen={id.toLowerCase()} onChoose={open} />
        <p className="muted small">
          A dashed line is a flow that no readsFrom declares.
          {isCut && ` Only the ${PRODUCTS_SHOWN} nearest products on each side are shown.`}
        </p>
      </>
    );
  }
  return (
    <>
      <div className="row">
        <Choice
          label="Steps"
          options={['1', '2', '3', '5', '10']}
          value={depth}
          onChange={({ target }) => setState({ depth: target.value })}
        />
      </div>
      <Loaded query={upstream}>{(up) => <Loaded query={downstream}>{(down) => draw([up, down])}</Loaded>}</Loaded>
    </>
  );
}

/** Each product, and after it those of its ports that are read or guarded. */
function graphOf({ product, productName, troubleUpstream }: Offer, sides: Impact[]) {
  const own = { id: product, name: productName, deployed: true, atRisk: troubleUpstream.length > 0, ports: [] };
  const products = new Map(
    [own, ...sides.flatMap(({ items }) => items.slice(0, PRODUCTS_SHOWN))].map((it) => [it.id, it]),
  );
  const health = new Map(sides.flatMap((side) => Object.entries(side.health)));
  const flows = sides
    .flatMap(({ edges = [] }) => edges)
    .filter(({ fromProduct, to }) => products.has(fromProduct) && products.has(to));
  const guarded = [...health.keys()].flatMap((port) => {
    const holder =
      [...products.values()].find(({ ports }) => (ports as string[]).includes(port))?.id ??
      (port.startsWith(`${product.replace(':dp:', ':cmp:')}:`) && product);
    return holder ? [[port, holder] as const] : [];
  });
  const ports = new Map([
    ...guarded,
    ...flows.filter(({ from }) => !products.has(from)).map(({ from, fromProduct }) => [from, fromProduct] as const),
  ]);

  const nodes: GraphNode[] = [
    ...[...products.values()].map(({ id, name, deployed, atRisk }) => ({
      id,
      title: deployed ? name : name.replace(/^urn:dmb:\w+:/, ''),
      note: atRisk ? 'at risk' : deployed ? 'product' : 'outside source',
      tone: atRisk ? 'warn' : 'plain',
    })),
    ...[...ports.keys()].map((id) => ({
      id,
      title: shortNameOf(id),
      note: health.get(id) ?? 'port',
      tone: toneOf(health.get(id) ?? ''),
    })),
  ];
  const lines: GraphEdge[] = [
    ...[...ports].map(([to, from]) => ({ from, to })),
    ...flows.map(({ from, to, kinds }) =>
      kinds.includes('readsFrom') ? { from, to } : { from, to, isDashed: true, label: kinds.join(', ') },
    ),
  ];
  const isDeployed = (id: string) => products.get(ports.get(id) ?? id)?.deployed;
  return {
    nodes,
    edges: [...new Map(lines.map((it) => [`${it.from} ${it.to}`, it])).values()],
    listed: new Set(nodes.map(({ id }) => id).filter(isDeployed)),
    isCut: sides.some(({ items }) => items.length > PRODUCTS_SHOWN),
  };
}
