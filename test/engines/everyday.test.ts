import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { newDatabase, newFolder, temporalAddress } from '../support/backends.js';
import { codeIn, openBrowser } from '../support/browser.js';
import { startMeshwright } from '../support/program.js';

const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
const server = await startMeshwright({ after }, newFolder(), { env, args: ['--demo'] });

async function as(t, account) {
  const browser = await openBrowser(t, server.url, { viewport: { width: 1280, height: 800 } });
  await browser.page.goto('/');
  await browser.press(account);
  await browser.see('Signed in as');
  return browser;
}

for (const [account, answers, offered, withheld] of [
  ['Analyst', ['Ports that you can read', 'Daily revenue', 'What has changed'], 'Marketplace', 'Operations'],
  ['Sales engineer', ['Failed deployments', 'Late ports', 'Waiting for you'], 'Create', 'Roles'],
  ['Data steward', ['Compliance over time', 'By domain', 'Marketing'], 'Policies', 'Operations'],
  ['Operator', ['Queues', 'Holds', 'none is down'], 'Operations', 'Roles'],
]) {
  test(`Home answers the ${account}, whose menu has ${offered} and not ${withheld}`, async (t) => {
    const { page, see, look } = await as(t, account);
    for (const answer of answers) await see(answer);
    await look('Home');
    const inMenu = (name) => page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name }).count();
    assert.deepEqual([await inMenu(offered), await inMenu(withheld)], [1, 0]);
  });
}

test('the operator rolls an adapter out, and what runs in production already is not offered for promotion', async (t) => {
  const { page, press, see } = await as(t, 'Operator');
  await page.goto('/settings/operations');
  await press('Start a rollout');
  await page.getByRole('dialog').getByLabel('Environment').selectOption('qa');
  await page.getByRole('dialog').getByLabel('Adapter').selectOption('PostgreSQL (demo): urn:dmb:itm:postgres:1');
  await press('Start');
  await see('1 of 1 product redeployed');

  const engineer = await as(t, 'Sales engineer');
  await engineer.follow('Customers');
  await engineer.see('It runs in production too');
});

test('Enter takes what has the very name, also if that was typed before the list had loaded', async (t) => {
  const { page, see } = await as(t, 'Analyst');
  let release;
  const typed = new Promise((resolve) => (release = resolve));
  await page.route('**/Palette*.js', (route) => typed.then(() => route.continue()));
  await page.keyboard.press('/');
  await page.getByLabel('Words to find').fill('customer_id');
  release();
  await see('In the catalog');
  await page.keyboard.press('Enter');
  await page.waitForURL(/column=customer_id/);
});

test('the search box reaches a product, a port, a column, a concept, a page and an action by keys', async (t) => {
  const { page, see, look } = await as(t, 'Analyst');
  async function find(words, group, hit) {
    await page.keyboard.press('Control+k');
    await page.keyboard.type(words);
    const item = page.getByRole('group', { name: group }).getByRole('menuitem', { name: hit }).first();
    await item.waitFor();
    for (let step = 0; step < 30 && (await item.getAttribute('data-focused')) === null; step += 1)
      await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  }
  await find('forecast', 'Products', /^Forecast/);
  await see('The revenue to expect');
  await find('daily', 'Ports', /^Daily revenue/);
  for (const fact of ['Refreshed', 'Read by', 'Made from', 'Finance data team']) await see(fact);
  await look('One row for each day');
  await find('discount', 'Columns', /^discount/);
  assert.match(page.url(), /best-offers\?column=discount$/);
  await find('customer', 'Concepts', /^Customer/);
  assert.match(page.url(), /\/graph\//);
  await find('notif', 'Pages', 'Notifications');
  assert.match(page.url(), /\/notifications$/);
  await find('sign out', 'Actions', 'Sign out');
  await page.getByRole('button', { name: 'Sales lead' }).waitFor();
});

test("a wizard's answers outlive Back, a reload and the end of the session, and its Remove is in sight", async (t) => {
  const { page, press, follow, see } = await as(t, 'Sales engineer');
  const name = page.getByRole('textbox', { name: 'Name' }).first();
  await follow(/^Create$/);
  await follow('PostgreSQL table');
  await name.fill('Parcels');
  await page.goBack();
  await follow('PostgreSQL table');
  assert.equal(await name.inputValue(), 'Parcels');
  await page.context().clearCookies();
  await page.reload();
  await press('Sales engineer');
  assert.equal(await name.inputValue(), 'Parcels');

  await page.getByRole('textbox', { name: 'Description' }).fill('The parcels that came back');
  await page.getByRole('combobox', { name: /product/i }).click();
  await page.getByRole('option', { name: 'Orders' }).first().click();
  await press('Next');
  await press('Paste columns');
  await page.getByRole('textbox', { name: 'CREATE TABLE' }).fill('CREATE TABLE parcels (id BIGINT, why VARCHAR(40))');
  await press('Add 2 columns');
  await page.reload();
  await see('Paste columns');
  const { x, width } = await page.getByRole('button', { name: /^Remove .* 2$/ }).boundingBox();
  assert.ok(x + width <= 1280, `Remove ends at ${x + width}`);
});

test('the view editor asks before it opens the default, and finds a way out of a conflict', async (t) => {
  const { page, faults, press, see } = await as(t, 'Administrator');
  const [mine, theirs] = ['Mine', 'Theirs'].map((it) => `- { type: title, value: ${it} }`);
  const view = { page: 'builder_system_general' };
  await page.goto(`/views/${view.page}`);
  const editor = page.getByLabel('The view, in YAML');
  await editor.fill(mine);
  await press('Open the default');
  await see('takes the place of what is in the editor');
  await page.keyboard.press('Escape');
  assert.equal(await codeIn(editor), mine);

  await server.api('PUT /views/:page', { ...view, body: { text: theirs } });
  await press('Save');
  await see('Somebody has changed this view');
  await page.keyboard.press('Escape');
  await press('Save mine over it');
  await press('Save mine over it');
  await see(/^version 2$/);
  assert.equal((await server.api('GET /views/:page', view)).text, mine);
  assert.match(faults.join(), /^[^,]*409[^,]*$/);
});
