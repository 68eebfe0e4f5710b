import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { namedNode, Store } from 'oxigraph';

/** A company's own store, which speaks the SPARQL 1.1 protocol. While `outage.status` is set, it answers only that. */
export async function startFakeSparqlStore(t) {
  const store = new Store();
  const outage = { status: undefined };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (outage.status) return response.writeHead(outage.status).end('Closed for maintenance');
    try {
      if (request.url === '/update') return response.end(store.update(body));
      const form = new URLSearchParams(body);
      const graphs = (name) => (form.has(name) ? form.getAll(name).map(namedNode) : undefined);
      const dataset = { default_graph: graphs('default-graph-uri'), named_graphs: graphs('named-graph-uri') };
      response.end(store.query(form.get('query'), { results_format: request.headers.accept, ...dataset }));
    } catch (error) {
      response.writeHead(400).end(error.message);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { store, outage, settings: { queryUrl: `${url}/query`, updateUrl: `${url}/update` } };
}
