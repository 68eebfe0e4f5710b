import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { after, test } from 'node:test';
import { EXAMPLE_QUERIES } from '../../core/graph/examples.js';
import { newDatabase, newFile, newFolder, temporalAddress } from '../support/backends.js';
import { codeIn, openBrowser } from '../support/browser.js';
import { startMeshwright } from '../support/program.js';

const ODD = 'https://example.com/terms/net%20margin%25';
const odd = `<${ODD}> a skos:Concept; skos:prefLabel "Net margin"; skos:definition "What is left of a sale".`;
const sources = [
  { id: 'glossary', name: 'Glossary', file: resolve('examples/glossary.ttl') },
  {
    id: 'odd',
    name: 'Odd',
    file: newFile('odd.ttl', `@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n${odd}`),
  },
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
  await follow('Net margin');
  await look('What is left of a sale');
  await page.getByLabel('Search concepts').fill('net');
  await page.reload();
  await see(ODD);
  await look('No deployed product is tagged with it');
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

  const editor = page.getByLabel('SPARQL query');
  await editor.fill('ASK {\n?s a ');
  await editor.pressSequentially('skos:Con');
  await page.getByRole('option', { name: 'skos:Concept' }).click();
  await editor.pressSequentially(' }');
  await page.reload();
  assert.equal(await codeIn(editor), 'ASK {\n?s a skos:Concept }');
  assert.equal(await editor.locator('.tok-keyword').first().innerText(), 'ASK');
  await editor.focus();
  await page.keyboard.press('Control+Enter');
  await see('does not declare the prefix');
  assert.equal((await editor.locator('.cm-lintRange-error').allInnerTexts()).join(''), 'skos:Concept }');
  assert.match(faults.join(), /400/);
});
