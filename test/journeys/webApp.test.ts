import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { passTime } from '../support/access.js';
import { newDatabase, newFile, newFolder, sql, temporalAddress } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { entity, newTeam, writeFiles } from '../support/entities.js';
import { FAILED, newGate } from '../support/fakeAdapter.js';
import { startMeshwright } from '../support/program.js';

const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
const args = ['--demo', '--config', newFile('config.yaml', { approvals: { environments: ['production'] } })];
const server = await startMeshwright({ after }, newFolder(), { env, args });
const ORDERS = '/products/urn:dmb:dp:sales:orders:1';

async function as(t, account, options?) {
  const browser = await openBrowser(t, server.url, options);
  await browser.page.goto('/');
  await browser.press(account);
  await browser.see('Signed in as');
  return browser;
}

test("the printed link signs the administrator in, once, and the first page's script is small", async (t) => {
  const [link] = /http\S+\/auth\/link\S+/.exec(server.output());
  const { page, look } = await openBrowser(t, server.url);
  await page.goto(link);
  await look('sales.orders.1');
  const scripts = await page.evaluate(
    `performance.getEntriesByType('resource').filter((it) => it.name.endsWith('.js')).map((it) => it.encodedBodySize)`,
  );
  assert(scripts.length > 0 && scripts.reduce((sum, size) => sum + size) < 250_000);
  await page.goto(link);
  await look('has been used');
});

test("the demo's accounts are not offered through a proxy", async () => {
  const offered = async (headers) =>
    (await server.http('GET', '/api/v1/sign-in', undefined, headers)).body.demoAccounts.length;
  assert.deepEqual([await offered({}), await offered({ 'x-forwarded-for': '203.0.113.7' })], [8, 0]);
});

test('a team releases, a second person approves, and it deploys and undeploys', async (t) => {
  const engineer = await as(t, 'Sales engineer');
  const { page, press, follow, look } = engineer;
  await page.keyboard.press('/');
  await page.keyboard.type('orders web');
  await look('Orders from the web shop');
  await page.keyboard.press('Enter');
  await look('Nothing runs here');

  await follow('Releases');
  await press('Take a snapshot');
  await look('1.1.0-SNAPSHOT-1');
  await press('Release');
  await press('Freeze it');
  await follow(/^1\.1\.0$/);
  await page.getByLabel('Compared with').selectOption('development');
  await look('"1.1.0"');

  await follow('Overview');
  await press('Deploy');
  await look('What to deploy to production');
  await press('Review the plan');
  await look('A second person must approve');

  const lead = await as(t, 'Sales lead');
  await lead.follow('Review: deploy Orders in production');
  await lead.press('Approve');
  await press('Run this plan');
  await press('Run in production');
  await look('4 of 4 tasks done');
  assert.match(page.url(), /\/deployments\//);

  await page.goto(ORDERS);
  await press('Undeploy');
  await press('Review the plan');
  await look('Plan: undeploy in production');
});

test('a deployment shows live, and can be cancelled and resumed', async (t) => {
  const gate = newGate();
  const { adapter, product } = await server.scene(t, ({ operation }) =>
    operation === 'provision' ? gate.opened : undefined,
  );
  const { id } = await server.run(server.plan(product.version({ first: {}, second: { needs: ['first'] } })), {
    wait: 0,
  });
  const { page, press, look, see } = await as(t, 'Administrator', { colorScheme: 'dark' });
  await page.goto(`/deployments/${id}`);
  await look('provision · running');
  await press('Cancel');
  await press('Cancel the deployment');
  await see('provision · cancelled');
  gate.open({ ...FAILED, logs: [{ level: 'ERROR', message: '<b>No quota</b>' }] });
  await page.getByRole('button', { name: 'first provision · failed' }).click();
  await look('first: <b>No quota</b>');

  adapter.answer = () => undefined;
  await press('Resume');
  await press('Run this plan');
  await press('Run in development');
  await see('2 of 2 tasks done');
  await press('Roll back');
  await see('no earlier deployment');
  assert.equal(adapter.holds.size, 2);
});

test('a freeze says why work waits, and a rollout goes on once it is released', async (t) => {
  const { adapter, product } = await server.scene(t);
  await server.run(server.plan(product.version({ only: {} })));
  const { page, press, follow, look, see } = await as(t, 'Administrator');
  await page.goto('/settings/operations');
  await press('Freeze an environment');
  await page.getByLabel('Why').fill('Year end');
  await press('Freeze');
  await see('has frozen development');
  await press('Start a rollout');
  await page.getByRole('combobox', { name: 'Adapter' }).selectOption(adapter.id);
  await press('Start');
  await look('Deployments queue');
  await follow('Its deployment');
  await see('Queued. Administrator has frozen development: Year end');
  await page.goto(`/products/${product.id}`);
  await see('Queued. Administrator has frozen development: Year end');

  await page.goto('/settings/operations');
  await press('Release');
  await look(/\.only in development/);
  await press('Let them go');
  await see(/^succeeded$/);
  assert.equal(adapter.got('provision').length, 2);
});

test('a location is added, and its findings and docs show, made harmless', async (t) => {
  const team = newTeam();
  const folder = writeFiles({
    'catalog-info.yaml': [
      team.domain(),
      team.system(),
      team.component('a', 'gadget'),
      entity('Taxonomy', 'lake', { enabled: false }, { displayName: 'Lake' }),
    ],
    'mkdocs.yml': 'nav:\n  - Start: start.md\nmarkdown_extensions:\n  - emoji: !!python/name:material.emoji.twemoji\n',
    'docs/start.md':
      '# Hello\n\n<script>alert(1)</script>\n\n[bad](javascript:alert(1)) ![pixel](https://example.com/a.png) [next](deep/next.md)',
    'docs/deep/next.md': 'The second page',
  });
  const { page, press, follow, look, see } = await as(t, 'Administrator');
  await follow('Catalog');
  await press('Add a location');
  await page.getByLabel('Git URL').fill(folder);
  await press('Add');
  await look('1 finding');
  await see(/^1 error$/);
  await follow('Home');
  await follow(`${team.name}.a`);
  await look('Name its type in spec.instanceOf');

  await follow('Docs');
  await look('Image: pixel');
  assert.equal(await page.locator('.prose :is(script, img, a[href^=java])').count(), 0);
  await follow('next');
  await see('The second page');

  await follow('Practice Shaper');
  await page.getByRole('button', { name: 'Output Port' }).click();
  await look('Resource type');
  await page.getByLabel('Landscape').selectOption({ label: 'Lake' });
  assert.deepEqual(await page.locator('.flow-box').allInnerTexts(), ['Lake\ndisabled landscape']);
});

test('an administrator sees adapters, grants a role, makes a token and finds that in the audit trail', async (t) => {
  const { page, press, follow, look } = await as(t, 'Administrator');
  await follow('Adapters');
  await look(/^up$/);
  await follow('Roles');
  await press('Grant a role');
  await page.getByRole('combobox', { name: 'To', exact: true }).fill('group:auditors');
  await page.keyboard.press('Enter');
  await press('Grant');
  await look('Meshwright knows no group:auditors');
  await follow('Tokens');
  await press('Make a token');
  await page.getByLabel('What it is for').fill('pipeline');
  await look('Limit it to these');
  await press('Make it');
  await look(/^wbat-/);
  await page.goto('/settings/audit?type=role');
  await look('Role granted');
  await look('auditors');
  assert.deepEqual(
    await page
      .getByRole('row')
      .filter({ hasNotText: /Role (granted|defined)/ })
      .count(),
    1,
  );
});

test('on a phone, in the dark, a consumer can read and is offered nothing else', async (t) => {
  const { page, look } = await as(t, 'Analyst', { viewport: { width: 375, height: 700 }, colorScheme: 'dark' });
  await look('Find data');
  const pages = {
    '/catalog?kind=system': 'Forecast',
    [`${ORDERS}/relations`]: 'has part',
    [`${ORDERS}/source`]: 'apiVersion',
    '/nowhere': 'no such page',
    [ORDERS]: 'All orders',
  };
  for (const [path, text] of Object.entries(pages)) {
    await page.goto(path);
    await look(text);
  }
  const buttons = await page.getByRole('main').getByRole('button').all();
  const names = await Promise.all(buttons.map((button) => button.getAttribute('aria-label')));
  assert.deepEqual(
    names.filter((name) => !['Zoom in', 'Zoom out', 'Show all', 'Copy the id'].includes(name)),
    [],
  );
});

test('a policy is written, tried as it is typed, previewed and enabled, and then stops a plan', async (t) => {
  const { page, look, see, press, follow } = await as(t, 'Administrator');
  for (const [path, text] of [
    ['/governance/compliance', /^\d+ of \d+ products$/],
    ['/policies/freshness', 'Orders in development'],
    ['/policies/personal-data/record', 'leads to their contact details'],
    ['/products/urn:dmb:dp:marketing:segments:1/compliance', 'finds "customer_id"'],
    ['/governance', 'personal-data'],
  ]) {
    await page.goto(path);
    await look(text);
  }
  await follow('New policy');
  await page.getByLabel('Name', { exact: true }).fill('short names');
  await page.getByRole('combobox', { name: 'Product' }).fill('Custom');
  await page.getByRole('option', { name: 'sales.customers.1' }).click();
  await page.getByRole('textbox', { name: 'The rule, in CUE' }).fill('name: "Orders"');
  await see('name is "Customers", but must be "Orders"');
  await page.getByRole('combobox', { name: 'Domains' }).fill('sal');
  await page.getByRole('option', { name: 'Sales' }).click();
  await press('Preview the impact');
  await look(/^1 of \d products would newly fail/);
  await press('Save as a draft');
  await see('Put in grace');
  await press('Enable');
  await press('Enable');
  await see('Run now');
  t.after(() => server.api('PATCH /policies/:policy', { policy: 'short names', body: { status: 'disabled' } }));

  const plan = await server.api('POST /plans', {
    wait: 60,
    body: { product: 'sales.customers.1', environment: 'development' },
  });
  await page.goto(`/plans/${plan.id}`);
  await look('blocks');
});

test('a consumer finds a port and asks: PostgreSQL denies the query, allows it after approval, and denies it after expiry', async (t) => {
  const select = () =>
    sql(
      `${env.DATABASE_URL}_demo`,
      'SET ROLE "user:analyst"; SELECT * FROM sales_orders_1_development.all_orders WHERE id <= 5',
    );
  await assert.rejects(select(), /permission denied/);
  const analyst = await as(t, 'Analyst');
  const lead = await as(t, 'Sales lead');
  await analyst.follow('Marketplace');
  await analyst.page.getByRole('searchbox').fill('plced');
  await analyst.page.getByLabel('development').click();
  await analyst.look('1 result');
  await analyst.follow('All orders');
  await analyst.look('Espresso machine');
  await analyst.follow('Request access');
  await analyst.press('Send the request');
  await analyst.look('Reason is missing');
  await analyst.page.getByLabel('Reason').fill('The monthly report');
  await analyst.page.getByLabel('For how long').selectOption('1h');
  await analyst.press('Send the request');
  await analyst.see('The owner, or a deputy');

  await lead.page.goto('/access/inbox');
  await lead.look('The monthly report');
  await lead.press('Approve');
  await analyst.look(/^active$/);
  assert.equal((await select()).length, 5);

  await analyst.press('Revoke');
  await analyst.press('Revoke');
  await analyst.see(/^revoked$/);
  await analyst.press('Ask to extend');
  await analyst.page.getByLabel('For how long').selectOption('An hour');
  await analyst.press('Send');
  await analyst.see(/^pending$/);
  await lead.page.reload();
  await lead.press('Approve');
  await analyst.see(/^active$/);
  assert.equal((await select()).length, 5);

  await passTime(env.DATABASE_URL, { id: analyst.page.url().split('/').at(-1) }, '2 hours');
  await analyst.page.reload();
  await analyst.see(/^expired$/);
  await assert.rejects(select(), /permission denied/);

  for (const [path, text] of [
    ['/notifications', 'can now read All orders'],
    ['/marketplace/mesh', 'Forecast'],
    ['/marketplace/development/urn:dmb:dp:sales:orders:1/usage', 'Revenue'],
  ]) {
    await analyst.page.goto(path);
    await analyst.look(text);
  }
});

test('a bad row turns the contract red, and flags the product downstream', async (t) => {
  const { page, look, see } = await as(t, 'Analyst');
  const listing = '/marketplace/development/urn:dmb:cmp:sales:orders:1:all-orders';
  await page.goto(`${listing}/contract`);
  await look(/^compliant$/);
  await see('10 kept, 0 broken, 2 not checked');
  await sql(
    `${env.DATABASE_URL}_demo`,
    'SET ROLE "user:demo"; INSERT INTO sales_orders_1_development.orders (id, placed_on) VALUES (6, now())',
  );
  await see(/^violated$/);
  await look('Nulls: 1, where there must be at most 0');
  await page.goto('/marketplace?search=data+about+orders');
  await see('contract: violated');
  await page.goto('/marketplace/development/urn:dmb:dp:finance:revenue:1');
  await look('At risk');
  await page.goto(`${listing}/lineage`);
  await look('Revenue');
  const engineer = await as(t, 'Sales engineer');
  await engineer.see('The contract of All orders in development');
});

test("the Shaper's page leads from a logical port to its view, which is deployed", async (t) => {
  const { page, follow, look } = await as(t, 'Architect');
  await follow('Platform Shaper');
  await page.getByRole('button', { name: 'asView mapping' }).click();
  await look('source/dependsOn/LogicalDataset/mappedTo/PostgresTable');
  await page.getByRole('button', { name: 'LogicalPort type' }).click();
  await follow('See its instances');
  await follow('Best offers');
  await look('SELECT item, discount FROM offers WHERE discount >= 10');
  const view = 'SELECT item FROM marketing_segments_1_development.best_offers ORDER BY item';
  assert.deepEqual(await sql(`${env.DATABASE_URL}_demo`, view), [{ item: 'Grinder' }, { item: 'Kettle' }]);
});
