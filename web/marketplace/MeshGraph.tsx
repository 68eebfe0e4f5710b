import type { ReactNode } from 'react';
import type { Mesh } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import { useApi } from '../api.js';
import { Graph, type GraphEdge, type GraphNode } from '../flow/Graph.js';
import { useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Empty, Loaded } from '../ui/States.js';
import { toneOf } from '../ui/Status.js';
import { ZoomIn } from './ZoomIn.js';

/** Beyond this many products, a domain is one box until it is chosen. */
const PRODUCTS_SHOWN = 60;
const DOMAIN = 'domain ';

export default function MeshGraph(): ReactNode {
  const { environments } = useMe();
  const [{ environment = environments[0] ?? '', domain, product }, setState] = useQueryState();
  const query = useApi('GET /mesh/:environment', { environment });
  const domains = [...new Set(query.data?.products.map((it) => it.domain))].filter(Boolean).sort();
  const choose = (id = '') => setState(id.startsWith(DOMAIN) ? { domain: id.slice(DOMAIN.length) } : { product: id });

  return (
    <>
      <div className="row">
        <Choice
          label="Environment"
          options={environments}
          value={environment}
          onChange={({ target }) => setState({ environment: target.value })}
        />
        <Choice
          label="Domain"
          options={[['', 'All'], ...domains]}
          value={domain ?? ''}
          onChange={({ target }) => setState({ domain: target.value })}
        />
      </div>
      <Loaded query={query}>
        {(mesh) =>
          mesh.products.length > 0 ? (
            <Graph label="The mesh" {...graphOf(mesh, domain)} chosen={undefined} onChoose={choose} />
          ) : (
            <Empty title="Nothing is deployed here" />
          )
        }
      </Loaded>
      {product && <ZoomIn product={{ environment, id: product }} onClose={() => setState({ product: undefined })} />}
    </>
  );
}

function graphOf({ products, flows }: Mesh, chosen: string | undefined): { nodes: GraphNode[]; edges: GraphEdge[] } {
  const isOpen = (domain: string) => (chosen === undefined ? products.length <= PRODUCTS_SHOWN : domain === chosen);
  const boxes = new Map(products.map(({ id, domain }) => [id, isOpen(domain) ? id : DOMAIN + domain]));
  const nodes = products.map(({ id, name, domain, compliance, trouble }): GraphNode => {
    if (isOpen(domain))
      return {
        id,
        title: name,
        note: trouble && trouble !== 'at risk' ? `contract ${trouble}` : (trouble ?? `policies: ${compliance}`),
        tone: toneOf(trouble ?? compliance),
        group: domain || undefined,
      };
    return {
      id: DOMAIN + domain,
      title: domain || 'No domain',
      note: count(products.filter((it) => it.domain === domain).length, 'product'),
      tone: 'plain',
    };
  });
  const edges = flows.map(({ from, to }) => ({ from: boxes.get(from) ?? '', to: boxes.get(to) ?? '' }));
  return {
    nodes: [...new Map(nodes.map((it) => [it.id, it])).values()],
    edges: [...new Map(edges.map((it) => [`${it.from} ${it.to}`, it])).values()],
  };
}
