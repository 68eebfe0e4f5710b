import { join } from 'node:path';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { launchBrowser } from '../scripts/launchBrowser.js';
import { deploy, serveAdapter } from './deploy.js';
import { measure, seconds } from './measure.js';
import { ADAPTER_ID } from './products.js';
import { startProgram } from './program.js';

/** Of the browser, in which the condition below runs. */
declare const document: { getElementsByTagName: (name: string) => unknown[] };

const COLUMNS = 2000;
const PORT = 'urn:dmb:cmp:bench:wide:1:port';
const TABLE = `
- type: table
  path: dataContract.schema
  children:
    - { type: string, label: Column, path: name, style: code }
    - { type: string, label: Type, value: '{{ dataType | lower }}' }
    - { type: string, label: Description, path: description }
    - { type: tags, label: Tags, path: tags }`;

/** Times in a real browser, from the request for the page until a frame has been painted with so many rows. */
export async function benchViews(folder: string): Promise<void> {
  const [program, browser] = await Promise.all([startProgram(join(folder, 'data')), launchBrowser()]);
  const adapter = await serveAdapter(program);
  try {
    await deploy(program, wideProduct());
    const page = await browser.newPage({ baseURL: program.url });
    await page.request.post('/api/v1/sign-in/demo', { data: { ref: 'user:analyst' } });
    async function open(rows: number): Promise<number> {
      await page.goto('about:blank');
      return seconds(async () => {
        await page.goto(`/marketplace/development/${PORT}`, { waitUntil: 'commit' });
        await page.waitForFunction((count) => document.getElementsByTagName('tr').length > count, rows);
        await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
      });
    }

    await measure('a schema of 2,000 columns: first rows', { target: '1 s', runs: 5 }, () => open(1));
    await measure('the same: all rows', { target: '- s', runs: 5 }, () => open(COLUMNS));
    await program.api('PUT /views/:page', { page: 'marketplace_component', body: { text: TABLE } });
    await measure('as a custom table: first rows', { target: '1 s', runs: 5 }, () => open(1));
    await measure('the same: all rows', { target: '- s', runs: 5 }, () => open(COLUMNS));
  } finally {
    await Promise.all([browser.close(), program.stop()]);
    adapter.close();
  }
}

function wideProduct(): string {
  const schema = Array.from({ length: COLUMNS }, (_, index) => ({
    name: `column_${index}`,
    dataType: 'TEXT',
    description: 'A column with a description of ordinary length',
    tags: [{ tagFQN: 'Internal' }],
  }));
  const port = { id: PORT, name: 'Wide', kind: 'outputport', infrastructureTemplateId: ADAPTER_ID, dependsOn: [] };
  const product = { id: 'urn:dmb:dp:bench:wide:1', name: 'Wide', kind: 'dataproduct', version: '1.0.0' };
  return writeYaml({ ...product, environment: 'development', components: [{ ...port, dataContract: { schema } }] });
}
