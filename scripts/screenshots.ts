// Takes the manual's screenshots of a fresh demo, as the owner of its sales products.
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BrowserContextOptions } from 'playwright-core';
import { startProgram } from '../bench/program.js';
import { launchBrowser } from './launchBrowser.js';

const ORDERS = 'urn:dmb:dp:sales:orders:1';
const folder = await mkdtemp(join(tmpdir(), 'meshwright-screenshots-'));
await chmod(folder, 0o755);
const [{ api, url, stop }, browser] = await Promise.all([startProgram(folder), launchBrowser()]);

async function shoot(name: string, path: string, options: BrowserContextOptions = {}): Promise<void> {
  const viewport = { width: 1280, height: 860 };
  const context = await browser.newContext({ viewport, locale: 'en-GB', reducedMotion: 'reduce', ...options });
  const page = await context.newPage();
  await context.request.post(`${url}/api/v1/sign-in/demo`, { data: { ref: 'user:sales-lead' } });
  await page.goto(url + path, { waitUntil: 'networkidle' });
  await page.screenshot({ path: join('docs/images', `${name}.png`) });
}

try {
  await api('POST /products/:product/releases', { product: ORDERS, body: {} });
  const plan = await api('POST /plans', { wait: 30, body: { product: ORDERS, environment: 'qa', release: 'latest' } });
  const { id } = await api('POST /deployments', { wait: 30, body: { planId: plan.id } });
  await shoot('product', `/products/${ORDERS}`);
  await shoot('deployment', `/deployments/${id}`, { colorScheme: 'dark' });
  await shoot('port', '/marketplace/development/urn:dmb:cmp:sales:orders:1:all-orders');
} finally {
  await Promise.all([browser.close(), stop()]);
  await rm(folder, { recursive: true, force: true });
}
