import { Type } from 'typebox';
import {
  ConceptDetail,
  ConceptPage,
  ConceptQuery,
  ConceptRef,
  GraphSource,
  Ingestion,
  SparqlRequest,
  SparqlResults,
} from '../../../core/graph/schemas.js';
import { Name, Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import { getConcept, searchConcepts } from '../../../services/graph/concepts.js';
import { queryGraph } from '../../../services/graph/query/runQuery.js';
import {
  getIngestion,
  listIngestions,
  listSources,
  rebuildGraph,
  requestIngestion,
} from '../../../services/graph/sources.js';
import { route } from '../../route.js';

export const graphRoutes = [
  route('POST /graph/query', {
    summary: 'Run a read-only SPARQL query over the knowledge graph. The standard protocol is at /sparql',
    onlyReads: true,
    needs: 'catalog.read',
    body: SparqlRequest,
    reply: SparqlResults,
    handle: ({ context, actor, body }) => queryGraph(context, actor, body.query),
  }),
  route('GET /graph/concepts', {
    summary: 'Search or browse business concepts',
    needs: 'catalog.read',
    input: ConceptQuery,
    reply: ConceptPage,
    handle: ({ context, actor, input }) => searchConcepts(context, actor, input),
  }),
  route('GET /graph/concept', {
    summary: 'Read a concept, with its neighbours',
    needs: 'catalog.read',
    input: ConceptRef,
    reply: ConceptDetail,
    handle: ({ context, actor, input }) => getConcept(context, actor, input),
  }),
  route('GET /graph/sources', {
    summary: "List the graph's sources",
    needs: 'catalog.read',
    reply: Page(GraphSource),
    handle: ({ context, actor }) => listSources(context, actor),
  }),
  route('GET /graph/sources/:id/ingestions', {
    summary: "List a source's runs, newest first",
    needs: 'catalog.read',
    input: Type.Object({ id: Name, ...PageQuery.properties }),
    reply: Page(Ingestion),
    handle: ({ context, actor, input }) => listIngestions(context, actor, input),
  }),
  route('POST /graph/sources/:id/ingestions', {
    summary: 'Have a source read. Requests that come before the run begins share it',
    needs: 'catalog.sync',
    input: Type.Object({ id: Name }),
    reply: Ingestion,
    status: 202,
    handle: ({ context, actor, input }) => requestIngestion(context, actor, input.id),
  }),
  route('GET /graph/ingestions/:id', {
    summary: 'Read a run, or wait for its end',
    needs: 'catalog.read',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Ingestion,
    handle: ({ context, actor, input }) => getIngestion(context, actor, input),
  }),
  route('POST /graph/rebuild', {
    summary: 'Make the search index and the graph anew, from what is stored',
    needs: 'catalog.manage',
    costly: true,
    reply: Page(Ingestion),
    status: 202,
    handle: ({ context, actor }) => rebuildGraph(context, actor),
  }),
];
