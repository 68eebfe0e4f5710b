// Takes the README's screenshots of a fresh demo. `npm run screenshots -- FOLDER` takes every page, into that folder.
import { chmod, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BrowserContextOptions } from 'playwright-core';
import { startProgram } from '../bench/program.js';
import { launchBrowser } from './launchBrowser.js';

const ORDERS = 'urn:dmb:dp:sales:orders:1';
const [, , elsewhere] = process.argv;
const folder = await mkdtemp(join(tmpdir(), 'meshwright-screenshots-'));
await chmod(folder, 0o755);
const [{ api, stop }, browser] = await Promise.all([startProgram(folder), launchBrowser()]);
const url = (await readFile(join(folder, 'server.url'), 'utf8')).trim();

async function shoot(pages: Record<string, string>, options: BrowserContextOptions = {}): Promise<void> {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, locale: 'en-GB', ...options });
  const page = await context.newPage();
  await context.request.post(`${url}/api/v1/sign-in/demo`, { data: { ref: 'user:admin' } });
  for (const [name, path] of Object.entries(pages)) {
    await page.goto(url + path, { waitUntil: 'networkidle' });
    await page.screenshot({ path: join(elsewhere ?? 'docs/images', `${name}.png`) });
  }
}

try {
  await api('POST /products/:product/releases', { product: ORDERS, body: {} });
  const plan = await api('POST /plans', { wait: 30, body: { product: ORDERS, environment: 'qa', release: 'latest' } });
  const { id } = await api('POST /deployments', { wait: 30, body: { planId: plan.id } });
  const product = `/products/${ORDERS}`;
  await shoot({ product });
  await shoot({ deployment: `/deployments/${id}` }, { colorScheme: 'dark' });

  if (elsewhere) {
    const target = 'urn:dmb:cmp:sales:orders:1:all-orders';
    const environment = 'development';
    const port = `/marketplace/${environment}/${target}`;
    const request = await api('POST /access-requests', {
      body: { target, environment, reason: 'The monthly report', ttl: '30d' },
    });
    await api('POST /access-requests/:id/review', { id: request.id, wait: 30, body: { approve: true } });
    await api('POST /comments', { body: { subject: target, text: 'Are refunds in it?' } });
    const tabs = (base: string, ...names: string[]) =>
      Object.fromEntries(names.map((name) => [name, `${base}/${name}`]));
    await shoot({
      home: '/',
      plan: `/plans/${plan.id}`,
      component: '/catalog/component/default/sales.orders.1.all-orders',
      ...tabs('', 'catalog', 'create', 'template-editor', 'instances', 'graph', 'shaper', 'types', 'sign-in', 'device'),
      ...tabs(product, 'history', 'releases', 'descriptors', 'drift', 'relations', 'docs', 'source'),
      ...tabs('/governance', 'policies', 'compliance'),
      ...tabs('/policies/personal-data', 'overview', 'record', 'editor'),

      marketplace: '/marketplace',
      mesh: '/marketplace/mesh',
      port,
      ask: `${port}/request`,
      request: `/requests/${request.id}`,
      notifications: '/notifications',
      ...tabs(port, 'contract', 'lineage', 'usage', 'access', 'discussion'),
      metric: '/policies/freshness',
      ...tabs('/settings', 'adapters', 'plugins', 'locations', 'views', 'roles', 'tokens', 'operations', 'audit'),
    });
    await shoot({ 'phone-home': '/', 'phone-product': product }, { viewport: { width: 390, height: 800 } });
  }
} finally {
  await Promise.all([browser.close(), stop()]);
  await rm(folder, { recursive: true, force: true });
}
