import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { connectExternalStore } from '../../clients/rdf/connectExternalStore.js';
import { openEmbeddedStore } from '../../clients/rdf/openEmbeddedStore.js';
import { readQuads } from '../../clients/rdf/threads/readQuads.js';
import { readQuery } from '../../core/graph/readQuery.js';
import { iri, literal, triplesOf } from '../../core/graph/triples.js';
import { defaultLimits } from '../../core/limits.js';
import { newFile } from '../support/backends.js';

const read = (format, text) => [...readQuads({ file: newFile('source', text), format, base: 'urn:base:' })];
const RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:v="urn:v:">';
const DESCRIPTION = '<rdf:Description rdf:about="urn:a"><v:p>é</v:p></rdf:Description>';

for (const [format, text] of [
  ['turtle', '@prefix v: <urn:v:> .\r\n<urn:a> v:p "é" .'],
  ['ntriples', '<urn:a> <urn:v:p> "\\u00E9" .\n'],
  ['jsonld', '{"@graph": [{"p": "é", "@id": "urn:a"}], "@context": {"p": "urn:v:p"}}'],
  ['rdfxml', `<?xml version="1.0"?>\n<!-- <a> -->${RDF}${DESCRIPTION}</rdf:RDF>\n<!-- end -->\n`],
]) {
  test(`${format} is read, with or without a byte order mark`, () => {
    for (const mark of ['', '\uFEFF']) assert.deepEqual(read(format, mark + text), ['<urn:a> <urn:v:p> "é"']);
  });
}

for (const [format, text] of [
  ['nquads', '<urn:a> <urn:v:p> "é" <urn:g> .\n'],
  ['trig', '@prefix v: <urn:v:> .\n<urn:g> { <urn:a> v:p "é" }'],
]) {
  test(`${format} is read with its graph`, () => {
    assert.deepEqual(read(format, text), ['<urn:a> <urn:v:p> "é" <urn:g>']);
  });
}

test('JSON-LD needs no context', () => {
  assert.match(read('jsonld', '{"my-app:p": "a"}').join(), /^_:\w+ <my-app:p> "a"$/);
  assert.match(read('jsonld', '{"@included": {"@type": "urn:T"}}').join(), /#type> <urn:T>$/);
});

for (const [fault, format, text, message] of [
  ['XML that ends between descriptions', 'rdfxml', RDF + DESCRIPTION, /ends before <\/rdf:RDF>/],
  ['JSON that ends between nodes', 'jsonld', '{"@graph": [{"@id": "urn:a", "urn:p": 1}', /line 1/],
  ['an error in JSON', 'jsonld', '{"error": "The database is down"}', /no "@context"/],
  ['an error that names an address', 'jsonld', '{"upstream":"http://db","status":503}', /no "@context"/],
  ['an error with a type', 'jsonld', '{"error": {"details": [{"@type": "rpc.ErrorInfo"}]}}', /no "@context"/],
  ['a line of a log', 'jsonld', '{"@timestamp": 1, "message": "failed"}', /no "@context"/],
  ['a long list in plain JSON', 'jsonld', JSON.stringify(Array(20_000).fill({ name: 'Order' })), /no "@context"/],
  ['UTF-16', 'turtle', '<\0u\0r\0n\0', /not UTF-8/],
  ['a slip in Turtle', 'turtle', '<urn:a> <urn:p> 1 .\n<urn:a> p 2 .', /line 2 column 9/],
]) {
  test(`${fault} is not taken for a graph`, () => assert.throws(() => read(format, text), message));
}

test('long JSON-LD is read in parts, which share its context, its blank nodes and its line numbers', () => {
  const filler = JSON.stringify(`],{"\\${'x'.repeat(400_000)}`);
  const nodes = Array.from({ length: 8 }, (_, index) => `{"@id": "_:one", "p": ${index}, "unknown": ${filler}}`);
  const documentOf = (items) => `{"@graph": [\n${items.join(',\n')}\n], "@context": {"p": "urn:p"}}`;
  assert.deepEqual(
    read('jsonld', documentOf(nodes)).map((line) => line.replace(/\^\^.*/, '')),
    nodes.map((_, index) => `_:one <urn:p> "${index}"`),
  );
  assert.throws(() => read('jsonld', documentOf([...nodes, '{"p": nope}'])), /line 10:/);
});

test('beside a large graph, each triple still counts once, and blank nodes stay apart', async (t) => {
  const store = openEmbeddedStore(defaultLimits);
  t.after(store.close);
  const [a, b, c] = ['a', 'b', 'c'].map((name) => `<urn:${name}> <urn:p> "${name}" .`);
  const put = (name, triples, ...lines) =>
    store.putGraph({ name, version: name, triples, chunks: [gzipSync(lines.join('\n'))] });
  async function objects(pattern = '?s <urn:p> ?o') {
    const query = readQuery(`SELECT ?o { ${pattern} } ORDER BY ?o`);
    return (await store.answer({ query, type: 'text/csv', dataset: undefined, graphs: [] })).split(/\s+/).slice(1, -1);
  }

  await put('urn:large', 1_000_000, a, '_:x <urn:q> "large" .');
  await put('urn:small', 3, a, b, '_:x <urn:r> "small" .');
  await store.setPieces(new Map([['piece', [a, b, c].join('\n')]]));
  assert.deepEqual([await objects(), await objects('?s <urn:q> ?any ; <urn:r> ?o')], [['a', 'b', 'c'], []]);
  await store.setPieces(new Map([['piece', '']]));
  assert.deepEqual(await objects(), ['a', 'b']);
  await store.dropGraph('urn:small');
  assert.deepEqual(await objects(), ['a']);
});

const ask = (store, text) => store.answer({ query: readQuery(text), type: 'text/csv', dataset: undefined, graphs: [] });

test('text that looks like an escape goes into a piece, and out again', async (t) => {
  const store = openEmbeddedStore(defaultLimits);
  t.after(store.close);
  const texts = ['C:\\u0022\\users', 'a\u001f\u007f\u2028"b"\r\n', 1.5, 1e21];
  const piece = triplesOf(iri('urn:a'), { 'dct:title': texts.map((text) => literal(text)) }).join('\n');
  const counted = 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }';
  await store.setPieces(new Map([['piece', piece]]));
  assert.equal(await ask(store, counted), 'n\r\n4\r\n');
  await store.setPieces(new Map([['piece', '']]));
  assert.equal(await ask(store, counted), 'n\r\n0\r\n');
});

test('a query that takes too much memory is stopped, and the store knows that it is empty', async (t) => {
  const store = openEmbeddedStore({ ...defaultLimits, queryMemorySize: 30 * 1024 * 1024, queryTime: 300_000 });
  t.after(store.close);
  const lines = Array.from({ length: 100 }, (_, index) => `<urn:${index}> <urn:p> "${index}" .`);
  await store.putGraph({ name: 'urn:g', version: '1', triples: 100, chunks: [gzipSync(lines.join('\n'))] });
  const greedy = 'SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l } ORDER BY ?c ?f ?i ?l';
  await assert.rejects(ask(store, greedy), /limits.queryMemorySize/);
  assert.deepEqual(await store.versions([]), new Map());
});

for (const text of ['<html>Sign in</html>', '{"status": "ok"}']) {
  test(`an external store that answers ${text} is not taken for an empty one`, async () => {
    const http = { send: () => Promise.resolve({ kind: 'reply', status: 200, text }) };
    const store = connectExternalStore({ queryUrl: '', updateUrl: '', headers: {} }, http, defaultLimits);
    await assert.rejects(store.versions([]), /other than SPARQL results/);
  });
}
