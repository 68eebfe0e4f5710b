import { Type } from 'typebox';
import type { Client } from '../api-client/createClient.js';
import { NewQuery, PortRef } from '../core/access/readingSchemas.js';
import { contractOf } from '../core/contracts/contractOf.js';
import { LineageQuery } from '../core/contracts/schemas.js';
import { NotFoundError } from '../core/errors.js';
import { ConceptQuery, SparqlRequest } from '../core/graph/schemas.js';
import { ColumnQuery } from '../core/lineage/schemas.js';
import { ListingRef, MarketQuery, type Offer } from '../core/marketplace/schemas.js';
import { closed } from '../core/schemas.js';
import type { Mapping } from '../core/yaml/data.js';
import { defineTool } from './defineTool.js';

const RESULTS_BY_DEFAULT = 20;
const ROWS_BY_DEFAULT = 100;

export const readingTools = [
  defineTool({
    name: 'search',
    description:
      'Search deployed data products and their output ports by name, description, tag or column. It gives the ids and environments that the other tools take.',
    effect: 'reads',
    input: Type.Object(MarketQuery.properties, closed),
    run: (api, query) => api('GET /listings', { limit: RESULTS_BY_DEFAULT, ...query }),
  }),
  defineTool({
    name: 'get_product',
    description:
      'Read a deployed data product or one of its ports: its owner, schema, service levels, how to connect, versions and consumers.',
    effect: 'reads',
    input: Type.Object(ListingRef.properties, closed),
    run: (api, ref) => api('GET /listings/:environment/:id', ref),
  }),
  defineTool({
    name: 'get_contract',
    description:
      'Read the data contract of an output port, or those of all ports of a product, in the Open Data Contract Standard, and whether the data keeps them now.',
    effect: 'reads',
    input: Type.Object(ListingRef.properties, closed),
    run: readContracts,
  }),
  defineTool({
    name: 'query',
    description:
      "Run one read-only SELECT on an output port, with the caller's own access and masks. get_product gives the port's columns and a first query. Each query is audited.",
    effect: 'reads',
    input: Type.Object({ ...PortRef.properties, ...NewQuery.properties }, closed),
    run: (api, { id, environment, sql, limit = ROWS_BY_DEFAULT }) =>
      api('POST /ports/:environment/:id/queries', { id, environment, body: { sql, limit } }),
  }),
  defineTool({
    name: 'get_lineage',
    description:
      'List the deployed products that a product or a port feeds (downstream) or takes data from (upstream).',
    effect: 'reads',
    input: Type.Object(LineageQuery.properties, closed),
    run: (api, query) => api('GET /lineage/:environment/:id', query),
  }),
  defineTool({
    name: 'get_column_lineage',
    description:
      'List the columns that a column of a port or a table feeds (downstream) or is made from (upstream), across products, with their owners. Unless `unknown` is empty, there may be more.',
    effect: 'reads',
    input: Type.Object(ColumnQuery.properties, closed),
    run: (api, query) => api('GET /lineage/:environment/:id/columns', { limit: ROWS_BY_DEFAULT, ...query }),
  }),
  defineTool({
    name: 'sparql',
    description:
      'Run a read-only SPARQL 1.1 query over the knowledge graph, which joins business concepts (SKOS) to deployed products, ports and columns (DCAT and DPROD). Give it a LIMIT.',
    effect: 'reads',
    input: SparqlRequest,
    run: (api, body) => api('POST /graph/query', { body }),
  }),
  defineTool({
    name: 'search_concepts',
    description: "Search the company's business concepts by label or synonym. It gives their IRIs, for sparql.",
    effect: 'reads',
    input: Type.Object(ConceptQuery.properties, closed),
    run: (api, query) => api('GET /graph/concepts', { limit: RESULTS_BY_DEFAULT, ...query }),
  }),
];

async function readContracts(api: Client, { environment, id }: ListingRef): Promise<object> {
  const read = (listingId: string) => api('GET /listings/:environment/:id', { environment, id: listingId });
  const offer = await read(id);
  const hasContract = ({ fields }: Offer) => fields.dataContract != null;
  const parts = hasContract(offer) ? [offer] : await Promise.all(offer.parts.map((part) => read(part.id)));
  const items = parts.filter(hasContract).map((port) => ({
    id: port.id,
    contract: contractOf(port.fields as Mapping),
    health: port.contracts,
  }));
  if (items.length > 0) return { items };
  throw new NotFoundError(`"${id}" has no data contract in ${environment}`, { fix: 'Read it with get_product.' });
}
