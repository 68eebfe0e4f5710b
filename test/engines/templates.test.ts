import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { newDatabase, newFolder, sql, temporalAddress } from '../support/backends.js';
import { codeIn, openBrowser } from '../support/browser.js';
import { git } from '../support/instances.js';
import { startMeshwright } from '../support/program.js';

const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
const server = await startMeshwright({ after }, newFolder(), { env, args: ['--demo'] });

async function asEngineer(t) {
  const browser = await openBrowser(t, server.url);
  await browser.page.goto('/');
  await browser.press('Sales engineer');
  await browser.follow(/^Create$/);
  return browser;
}

describe('templates in the browser', { concurrency: true }, () => {
  test('from an empty form to a deployed product whose view can be queried', async (t) => {
    const { page, press, follow, see, look } = await asEngineer(t);
    const fill = (name, text) => page.getByRole('textbox', { name }).last().fill(text);
    async function pick(name, option) {
      await page.getByRole('combobox', { name }).click();
      await page.getByRole('option', { name: option }).first().click();
    }
    async function begin(template, name, description) {
      await follow(template);
      await fill('Name', name);
      await fill('Description', description);
    }
    async function create() {
      await press('Create');
      await see('The run succeeded');
      await follow('Go on with the blueprint');
    }

    await look('PostgreSQL guardian');
    await follow('Product on PostgreSQL');
    await look('After Data product');
    await begin('Data product', 'Returns', 'What customers send back');
    await pick('Domain', 'Sales');
    await pick('Team', 'Sales data team');
    await press('Next');
    await press('Dry run');
    await look('%SKELETON');
    await press('Create');
    await look('The run succeeded');
    const address = await page.locator('dl', { hasText: 'Clone from' }).locator('code').innerText();
    const clone = newFolder();
    git(clone, 'clone', '-q', address, '.');
    assert.match(git(clone, 'ls-files'), /^catalog-info.yaml$/m);
    await follow('Go on with the blueprint');

    await begin('PostgreSQL table', 'Parcels', 'The parcels that came back');
    await press('Next');
    await press('Paste columns');
    await fill('CREATE TABLE', 'CREATE TABLE parcels (id BIGINT PRIMARY KEY, reason VARCHAR(40))');
    await press('Add 2 columns');
    await press('Next');
    await create();

    await begin('PostgreSQL workload', 'Load', 'Fills in a first parcel');
    await press('Next');
    await pick('Table', 'Parcels');
    await fill('SQL', 'INSERT INTO parcles VALUES (1)');
    await press('Next');
    await create();

    await begin('PostgreSQL view', 'All returns', 'One row for each parcel that came back');
    await press('Next');
    await pick('Table', 'Parcels');
    await page.getByLabel('A guardian will check its contract').check();
    await press('Next');
    await create();

    await begin('PostgreSQL guardian', 'Guardian', 'Checks the returns');
    await press('Next');
    await pick('View', 'All returns');
    await press('Next');
    await create();

    await follow('Open the product');
    await page.getByRole('button', { name: 'Deploy', exact: true }).first().click();
    await press('Review the plan');
    await look(/^Load \(at specific.sql\): .*"parcles" does not exist/);
    const refused = page.url();
    await follow('Edit Load');
    await fill('SQL', "INSERT INTO parcels VALUES (1, 'too small') ON CONFLICT DO NOTHING");
    await press('Show the changes');
    await press('Commit');
    await see('What runs changes only with a deployment.');
    await page.goto(refused);
    await press('Plan again');
    await press('Run this plan');
    await press('Run in development');
    await see('4 of 4 tasks done');

    const [demoUrl] = /postgres(?:ql)?:\/\/\S+/.exec(server.output());
    const database = Object.assign(new URL(env.DATABASE_URL), { pathname: new URL(demoUrl).pathname }).href;
    const rows = await sql(database, 'SELECT * FROM sales_returns_0_development.all_returns');
    assert.deepEqual(rows, [{ id: '1', reason: 'too small' }]);
  });

  test('a foreign domain is refused at once, and a run that fails says why and hands its answers back', async (t) => {
    const { page, press, follow, look } = await asEngineer(t);
    const answers = { name: 'Audit', description: 'Not ours', domain: 'domain:finance', team: 'group:sales-data' };
    await page.goto(`/create/data-product?formData=${encodeURIComponent(JSON.stringify(answers))}`);
    await press('Next');
    await look('cannot be "finance", which is not among those that you may add to');
    await page.getByRole('combobox', { name: 'Domain' }).click();
    await page.getByRole('option', { name: 'Sales' }).waitFor();
    assert.equal(await page.getByRole('option').count(), 1);

    // A program can still ask for it.
    const { csrfToken } = (await (await page.request.get('/api/v1/sign-in')).json()).me;
    const request = { data: { template: 'data-product', answers }, headers: { 'x-csrf-token': csrfToken } };
    await page.goto(`/runs/${(await (await page.request.post('/api/v1/template-runs', request)).json()).id}`);
    await look('may not add system:default/finance.audit.0');
    await press('Retry');
    await page.getByText('The run failed').nth(1).waitFor();
    await follow('Change the answers');
    assert.equal(await page.getByRole('textbox', { name: 'Name' }).inputValue(), 'Audit');
  });

  test('an author sees the form and the files change as they type', async (t) => {
    const { page, follow, see, look } = await asEngineer(t);
    await follow('Write a template');
    await page.getByRole('textbox', { name: 'Name' }).fill('Weekly sales');
    await look('# Weekly sales');
    const source = page.getByLabel('Text of template.yaml');
    const edited = (await codeIn(source))
      .replace('title: Name', 'title: Heading')
      .replace('parameters.name', 'parameters.nmae');
    await source.fill(edited);
    await see('Did you mean "parameters.name"?');
    assert.equal(await page.getByRole('textbox', { name: 'Heading' }).inputValue(), 'Weekly sales');
  });
});
