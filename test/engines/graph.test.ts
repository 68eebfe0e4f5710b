import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { after, test } from 'node:test';
import { EXAMPLE_QUERIES } from '../../core/graph/examples.js';
import { newDatabase, newFile, newFolder, temporalAddress } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { startMeshwright } from '../support/program.js';

const sources = [
  { id: 'glossary', name: 'Glossary', file: resolve('examples/glossary.ttl') },
  { id: 'lost', name: 'Lost', file: 'lost.ttl' },
];
const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
const args = ['--config', newFile('config.yaml', { kgm: { sources } })];
const platform = await startMeshwright({ after }, newFolder(), { env, args });

test('a person browses concepts, runs the examples, and has a source read', async (t) => {
  const { product } = await platform.scene(t);
  const schema = [{ name: 'net_total', businessTerms: ['Revenue'] }];
  const port = { kind: 'outputport', readsFrom: ['urn:dmb:rsr:till'], dataContract: { schema } };
  await platform.deploy(product.version({ takings: port }));
  const { page, look, see, press, follow, faults } = await openBrowser(t, platform.url);
  await page.goto(/http\S+\/auth\/link\S+/.exec(platform.output())[0]);

  await follow('Knowledge graph');
  await page.getByRole('link', { name: 'Sources', exact: true }).click();
  await see('Cannot read');
  await see(/\d+ triples/);
  await page.getByRole('button', { name: 'Ingest now' }).first().click();
  await look('Nothing new');

  await follow('Concepts');
  await press('Narrower than Monetary amount');
  await see('Order value');
  await page.getByLabel('Search concepts').fill('money');
  await follow(/Monetary amount/);
  await look('net_total');

  await follow('Open as a query');
  await press('Run');
  await look('1 row in');
  for (const [title, query] of Object.entries(EXAMPLE_QUERIES)) {
    const { results } = await platform.api('POST /graph/query', { body: { query } });
    assert(results.bindings.length > 0, title);
  }
  await press('The size of each graph');
  await see('urn:meshwright:source:glossary');

  await page.getByLabel('SPARQL query').fill('ASK { ?s a skos:Concept }');
  await page.keyboard.press('Control+Enter');
  await see('does not declare the prefix');
  assert.match(faults.join(), /400/);
});
