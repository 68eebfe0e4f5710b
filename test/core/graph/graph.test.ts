import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parse } from 'oxigraph';
import { collectConcepts } from '../../../core/graph/collectConcepts.js';
import { negotiate, RESULT_TYPES } from '../../../core/graph/formats.js';
import { nextTime } from '../../../core/graph/quartz.js';
import { limitedTo, readQuery } from '../../../core/graph/readQuery.js';
import { iri, literal, termsIn, triplesOf } from '../../../core/graph/triples.js';

const FRIDAY = new Date('2026-01-30T12:00:00Z');
for (const [schedule, next] of [
  ['0 0 12 ? * * *', '2026-01-31T12:00:00'],
  ['*/20 * * * * ?', '2026-01-30T12:00:20'],
  ['0 5/20 14,18 * * ?', '2026-01-30T14:05:00'],
  ['0 0 22-2 * * ?', '2026-01-30T22:00:00'],
  ['0 15 10 ? * 1', '2026-02-01T10:15:00'],
  ['0 15 10 ? * mon-fri', '2026-02-02T10:15:00'],
  ['0 0 0 ? * L', '2026-01-31T00:00:00'],
  ['0 0 0 ? * 6L', '2026-02-27T00:00:00'],
  ['0 0 0 ? * FRI#3', '2026-02-20T00:00:00'],
  ['0 0 0 L-2 * ?', '2026-02-26T00:00:00'],
  ['0 0 0 L-30W * ?', '2026-03-02T00:00:00'],
  ['0 */90 * * * ?', '2026-01-30T13:00:00'],
  ['0 0 0 LW * ?', '2026-02-27T00:00:00'],
  ['0 0 0 15W * ?', '2026-02-16T00:00:00'],
  ['0 0 0 1W AUG ?', '2026-08-03T00:00:00'],
  ['0 0 0 29 2 ?', '2028-02-29T00:00:00'],
  ['0 0 0 * * ? 2025', undefined],
]) {
  test(`"${schedule}" is next due at ${next}`, () => {
    assert.equal(nextTime(schedule, FRIDAY)?.toISOString().slice(0, 19), next);
  });
}

for (const [schedule, message] of [
  ['0 12 * * *', /6 or 7 fields, not 5/],
  ['0 0 24 * * ?', /"24" is no hour/],
  ['0 0 0 ? * 0', /"0" is no day of the week/],
  ['*/0 0 0 * * ?', /is no second/],
  ['0, 0 0 * * ?', /is no second/],
  ['0 0 0 1 * MON', /of the month or of the week/],
]) {
  test(`"${schedule}" is refused`, () => assert.throws(() => nextTime(schedule, FRIDAY), message));
}

for (const [query, message] of [
  ['PREFIX a: <urn:a> # select\n insert data { a:a a:a a:a }', /read-only/],
  ['SELECT * { ?s ?p ?o.service?s{} }', /SERVICE/],
  ['SELECT * { \\u0053ERVICE <urn:a> {} }', /SERVICE/],
  ['PREFIX : <urn:a> SELECT * { SERVICE:x {} }', /SERVICE/],
  ['SELECT * { FILTER(1<2)SERVICE?x#>\n {} }', /SERVICE/],
  [`ASK ${'{'.repeat(500)}`, /nests at most/],
  ['hello', /no SPARQL query/],
]) {
  test(`the query ${JSON.stringify(query.slice(0, 50))} is refused`, () =>
    assert.throws(() => readQuery(query), message));
}

test('the word service is harmless in names, strings and comments', () => {
  const query = `PREFIX service: <http://a/service#> # SERVICE
    ASK { ?service a dcat:DataService ; service:load "SERVICE <a> {", '''it's\nSERVICE''' GRAPH service:a {} }`;
  assert.equal(readQuery(query).gives, 'boolean');
});

test('FROM names the dataset', () => {
  const { dataset } = readQuery('PREFIX s: <urn:s:> SELECT * FROM <urn:a> FROM NAMED s:b from s:c {}');
  assert.deepEqual(dataset, { merged: ['urn:a', 'urn:s:c'], named: ['urn:s:b'] });
});

for (const [query, limited] of [
  ['SELECT * {} # end', 'SELECT * {} # end\nLIMIT 10 '],
  ['SELECT * { FILTER((1<2)&&3>2) } LIMIT 5', 'SELECT * { FILTER((1<2)&&3>2) } LIMIT 5'],
  ['SELECT * {} LIMIT 5', 'SELECT * {} LIMIT 5'],
  ['SELECT * {} limit 500 OFFSET 2', 'SELECT * {} limit 10 OFFSET 2'],
  [
    'SELECT * { { SELECT * {} LIMIT 50 } } VALUES ?a { 1 }',
    'SELECT * { { SELECT * {} LIMIT 50 } } \nLIMIT 10 VALUES ?a { 1 }',
  ],
]) {
  test(`${query} gives at most ten rows`, () => assert.equal(limitedTo(readQuery(query), 10), limited));
}

for (const [accept, format] of [
  ['*/*', 'json'],
  ['text/html', 'json'],
  ['*/*, text/csv', 'csv'],
  ['application/xml;q=0.9, text/*;q=0.2', 'xml'],
  ['text/*, text/csv;q=0', 'tsv'],
]) {
  test(`Accept: ${accept} gets ${format}`, () => {
    assert.equal(negotiate(accept, Object.values(RESULT_TYPES)), RESULT_TYPES[format]);
  });
}

test('any text makes a triple that a strict parser takes, and that splits into its terms again', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.webUrl({ withFragments: true }));
  const name = fc.tuple(fc.constantFrom('', 'urn:', 'http://', 'dct:'), text).map((parts) => parts.join(''));
  const property = fc.property(name, text, (subject, value) => {
    const [line] = triplesOf(iri(subject), { 'dct:title': literal(value) });
    assert.equal(parse(line, { format: 'nt' }).length, 1);
    assert.deepEqual(termsIn(line), [iri(subject), iri('dct:title'), literal(value)]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('concepts are found in any vocabulary, and set predicates decide what is searched', () => {
  function rowsOf(predicates?) {
    const collector = collectConcepts(predicates);
    collector.add('<c:Invoice>', '<v:title>', '"Rechnung"@de');
    collector.add('<c:Invoice>', '<v:title>', '"Sales \\"invoice\\""@en-gb');
    collector.add('<c:Invoice>', '<v:code>', '"INV"');
    collector.add('<c:Document>', '<v:narrower>', '<c:Invoice>');
    return [...collector.rows()];
  }
  assert.deepEqual(rowsOf(), [
    {
      iri: 'c:Invoice',
      label: 'Sales "invoice"',
      synonyms: ['Rechnung'],
      definition: undefined,
      isConcept: true,
      broader: ['c:Document'],
      related: [],
      names: ['salesinvoice', 'rechnung', 'invoice'],
      words: 'sales invoice rechnung',
    },
  ]);
  assert.equal(rowsOf(['v:code'])[0].words, 'inv');
});
