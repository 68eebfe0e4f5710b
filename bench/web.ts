import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchBrowser } from '../scripts/launchBrowser.js';
import { writeCompany } from './company.js';
import { serveAdapter } from './deploy.js';
import { measure, report, seconds } from './measure.js';
import { descriptorOf } from './products.js';
import { startProgram } from './program.js';

/** Times in a real browser, from the action until its result is on the page. */
export async function benchWeb(folder: string): Promise<void> {
  const [program, browser] = await Promise.all([startProgram(join(folder, 'data')), launchBrowser()]);
  const { api } = program;
  const adapter = await serveAdapter(program);
  try {
    await api('POST /locations', { wait: 60, body: { target: writeCompany(folder, 'large', 20_000) } });
    const plan = await api('POST /plans', {
      wait: 60,
      body: { environment: 'development', descriptor: descriptorOf(200) },
    });
    const { id } = await api('POST /deployments', { wait: 60, body: { planId: plan.id } });

    const page = await browser.newPage({ baseURL: readFileSync(join(folder, 'data/server.url'), 'utf8').trim() });
    await page.request.post('/api/v1/sign-in/demo', { data: { ref: 'user:operator' } });
    await page.goto('/', { waitUntil: 'networkidle' });
    const sizes = await page.evaluate<number[]>(
      "performance.getEntriesByType('resource').filter((it) => it.name.endsWith('.js')).map((it) => it.encodedBodySize)",
    );
    report("the first page's script", '250 kB', [sizes.reduce((sum, size) => sum + size) / 1000]);

    const timed = (name: string, act: () => Promise<unknown>, selector: () => string) =>
      measure(name, { target: '- s', runs: 5 }, () =>
        seconds(() => act().then(() => page.waitForSelector(selector()))),
      );
    let turn = 100;
    await timed(
      'open a list of 20,000',
      () => page.goto('/catalog'),
      () => 'tbody tr',
    );
    await timed(
      'search in it',
      () => page.getByLabel('Words').fill(`c${++turn * 100}`),
      () => `text=.c${turn * 100}`,
    );
    await timed(
      'open a graph of 200',
      () => page.goto(`/deployments/${id}`),
      () => '.flow-box',
    );
    await timed(
      'choose a task in it',
      () => page.locator('.flow-box button').nth(++turn).press('Enter'),
      () => `.flow-box button >> nth=${turn} >> xpath=self::*[@aria-pressed="true"]`,
    );
  } finally {
    await Promise.all([browser.close(), program.stop()]);
    adapter.close();
  }
}
