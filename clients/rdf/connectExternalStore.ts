import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { InputError, UnavailableError } from '../../core/errors.js';
import { countRows } from '../../core/graph/countRows.js';
import { RESULT_TYPES } from '../../core/graph/formats.js';
import { diffPieces, type Pieces } from '../../core/graph/pieces.js';
import { limitedTo } from '../../core/graph/readQuery.js';
import type { SparqlResults } from '../../core/graph/schemas.js';
import { type ExternalStoreSettings, PLATFORM_GRAPH } from '../../core/graph/settings.js';
import { iri, literal, segment, type Term, termsIn } from '../../core/graph/triples.js';
import type { Limits } from '../../core/limits.js';
import { redactorOf, secretsOfHeaders, shorten } from '../../core/redact.js';
import type { HttpClient, HttpResult } from '../http/createHttpClient.js';
import { type GraphStore, type StoredGraph, tooManyRows, tooSlow } from './graphStore.js';

type Rows = NonNullable<SparqlResults['results']>['bindings'];

/** The store itself says what it holds, in a graph that no query sees. So one that was emptied is filled again. */
const LEDGER = '<urn:meshwright:ledger>';
const VERSION = iri('mw:version');
const TRIPLES = iri('mw:triples');
const PIECE = 'urn:meshwright:piece:';
const NO_GRAPH = 'urn:meshwright:nothing';
const MOST_REPLY_SIZE = 256 * 1024 * 1024;

/** Any store that speaks the SPARQL 1.1 protocol, for queries and for updates. */
export function connectExternalStore(settings: ExternalStoreSettings, http: HttpClient, limits: Limits): GraphStore {
  const { post, update, select, textOf } = protocolOf(settings, http, limits);
  const versions = () => select(`SELECT ?key ?value { GRAPH ${LEDGER} { ?key ${VERSION} ?value } }`);

  async function fill(target: string, { version, chunks }: StoredGraph): Promise<void> {
    await update(note(target, VERSION), `DROP SILENT GRAPH <${target}>`);
    for (const chunk of chunks) {
      const triples = withoutBlankNodes((await promisify(gunzip)(chunk)).toString(), version);
      await update(`INSERT DATA { GRAPH <${target}> { ${triples} } }`);
    }
    await update(note(target, VERSION, version));
  }

  return {
    isShared: true,
    versions: async () => new Map([...(await versions())].filter(([name]) => !name.includes('#'))),
    stageGraph: (graph) => fill(`${graph.name}#next`, graph),
    async putGraph(graph) {
      const { name, version } = graph;
      const isStaged = (await versions()).get(`${name}#next`) === version;
      const staged = `${name}#${isStaged ? 'next' : 'now'}`;
      if (!isStaged) await fill(staged, graph);
      const move = graph.triples === 0 ? `DROP SILENT GRAPH <${name}>` : `MOVE <${staged}> TO <${name}>`;
      await update(note(staged, VERSION), move, note(name, VERSION, version));
    },
    async dropGraph(name) {
      const graphs = [name, `${name}#next`, `${name}#now`];
      await update(...graphs.flatMap((graph) => [`DROP SILENT GRAPH <${graph}>`, note(graph, VERSION)]));
    },
    async pieceKeys() {
      const found = await select(`SELECT ?key { GRAPH ${LEDGER} { ?key ${TRIPLES} [] } }`);
      return [...found.keys()].map((name) => decodeURIComponent(name.slice(PIECE.length)));
    },
    async setPieces(pieces) {
      const wanted: Pieces = new Map([...pieces].map(([key, text]) => [PIECE + segment(key), text]));
      const keys = [...wanted.keys()].map((name) => `<${name}>`).join(' ');
      const held = await select(
        `SELECT ?key ?value { VALUES ?key { ${keys} } GRAPH ${LEDGER} { ?key ${TRIPLES} ?value } }`,
      );
      const changed = [...wanted].filter(([name, text]) => (held.get(name) ?? '') !== text);
      if (changed.length === 0) return;
      const { removed, added } = diffPieces(held, wanted);
      await update(
        `DELETE DATA { GRAPH <${PLATFORM_GRAPH}> { ${removed.join('\n')} } }`,
        `INSERT DATA { GRAPH <${PLATFORM_GRAPH}> { ${added.join('\n')} } }`,
        ...changed.map(([name, text]) => note(name, TRIPLES, text)),
      );
    },
    markPlatform: () => update(note(PLATFORM_GRAPH, VERSION, 'live')),
    async answer({ query, type, graphs, dataset = { merged: graphs, named: graphs } }) {
      // The protocol's dataset overrules FROM, so a query reads none of the store's other graphs, and fetches none.
      const form = new URLSearchParams({ query: limitedTo(query, limits.queryRows + 1) });
      for (const name of dataset.merged.length > 0 ? dataset.merged : [NO_GRAPH])
        form.append('default-graph-uri', name);
      for (const name of dataset.named.length > 0 ? dataset.named : [NO_GRAPH]) form.append('named-graph-uri', name);

      const result = await post(settings.queryUrl, form, { accept: type, timeout: limits.queryTime });
      if (result.kind === 'unanswered' && result.isLate) throw tooSlow(limits.queryTime);
      const text = textOf(result, InputError);
      if ((countRows(text, type) ?? 0) > limits.queryRows) throw tooManyRows(limits.queryRows);
      return text;
    },
    close: () => Promise.resolve(),
  };
}

/** The update that sets an entry of the ledger, or with no value removes it. */
function note(name: string, predicate: Term, value = ''): string {
  const removal = `DELETE WHERE { GRAPH ${LEDGER} { <${name}> ${predicate} ?old } }`;
  if (value === '') return removal;
  return `${removal};\nINSERT DATA { GRAPH ${LEDGER} { <${name}> ${predicate} ${literal(value)} } }`;
}

/** A blank node means nothing beyond one request, and a graph takes many. So each is given an IRI. */
function withoutBlankNodes(triples: string, version: string): string {
  const named = (term: string) => (term.startsWith('_:') ? `<urn:meshwright:blank:${version}:${term.slice(2)}>` : term);
  const lines = triples.trimEnd().split('\n');
  return lines.map((line) => (line.includes('_:') ? `${termsIn(line).map(named).join(' ')} .` : line)).join('\n');
}

/** A wrong address often answers 200, with a page. Taking that for no rows would have the store filled again. */
function rowsIn(text: string): Rows {
  try {
    const rows = (JSON.parse(text) as SparqlResults).results?.bindings;
    if (rows) return rows;
  } catch {
    // It is refused below, like any other JSON.
  }
  throw new UnavailableError('The SPARQL store answered with something other than SPARQL results', {
    fix: 'See that kgm.store.queryUrl is its query endpoint.',
  });
}

function protocolOf({ queryUrl, updateUrl, headers }: ExternalStoreSettings, http: HttpClient, limits: Limits) {
  const redact = redactorOf(secretsOfHeaders(headers));

  function post(
    url: string,
    body: URLSearchParams | string,
    { accept = '*/*', timeout = limits.adapterCallTime } = {},
  ) {
    const type = typeof body === 'string' ? 'application/sparql-update' : 'application/x-www-form-urlencoded';
    return http.send({
      method: 'POST',
      url,
      headers: { ...headers, accept, 'content-type': type },
      body: [Buffer.from(body.toString())],
      timeout,
      maxReplySize: MOST_REPLY_SIZE,
    });
  }

  /** `Refusal` is what a 400 means: a user's mistake, or a store that cannot do what we need. */
  function textOf(result: HttpResult, Refusal: typeof InputError = UnavailableError): string {
    const fix = 'Check the store, and kgm.store.';
    if (result.kind !== 'reply') throw new UnavailableError(`The SPARQL store failed: ${result.reason}`, { fix });
    if (result.status < 300) return result.text;
    const message = `The SPARQL store answered ${result.status}: ${shorten(redact(result.text).trim(), 300)}`;
    throw result.status === 400 ? new Refusal(message) : new UnavailableError(message, { fix });
  }

  async function update(...operations: string[]): Promise<void> {
    textOf(await post(updateUrl, operations.join(';\n')));
  }

  /** Each ?value by its ?key. */
  async function select(query: string): Promise<Map<string, string>> {
    const text = textOf(await post(queryUrl, new URLSearchParams({ query }), { accept: RESULT_TYPES.json }));
    return new Map(rowsIn(text).map(({ key, value }) => [String(key?.value), String(value?.value)]));
  }

  return { post, textOf, update, select };
}
