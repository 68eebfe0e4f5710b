/** Roles, tokens and the audit trail, on screen. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sql } from '../support/backends.js';
import { openBrowserAs } from '../support/browser.js';
import { catalogOf, entity, writeFiles } from '../support/entities.js';
import { tokensFor } from '../support/people.js';
import { startPlatform } from '../support/platform.js';

const platform = await startPlatform();
const { api, url, databaseUrl } = platform;

test('an administrator defines, grants and edits a role, is warned of slips, and finds it all by name', async (t) => {
  const kim = entity('User', 'kim', { profile: { displayName: 'Kim Larsen' } });
  await catalogOf(platform).add(
    writeFiles({ 'catalog-info.yaml': [kim, entity('Domain', 'sales', { owner: 'user:admin' })] }),
  );
  const { page, press, follow, look, see, faults } = await openBrowserAs(t, platform, { timezoneId: 'Asia/Tokyo' });
  const row = (text) => page.getByRole('row').filter({ hasText: text });
  async function define(permission) {
    await press('Define a role');
    await page.getByRole('textbox', { name: 'Name' }).fill('Night watch');
    await page.getByLabel(permission).check();
    await press('Save');
  }
  async function beginGrant() {
    await press('Grant a role');
    await page.getByRole('combobox', { name: 'To', exact: true }).fill('Lars');
    await page.getByRole('option', { name: 'Kim Larsen' }).click();
    await page.getByRole('combobox', { name: 'Role' }).selectOption('night-watch');
  }

  await page.goto('/settings/roles');
  await define('Freeze environments');
  await row('Night watch').waitFor();
  await define('Read metrics');
  await see('There is a role "night-watch" already');
  assert.match(faults.splice(0).join(), /409/);
  await press('Close');

  await beginGrant();
  await page.getByRole('combobox', { name: 'On', exact: true }).selectOption('domain');
  await look('Granted on a domain, this role has no effect');
  await page.getByRole('combobox', { name: 'Domain', exact: true }).fill('slaes');
  await page.keyboard.press('Enter');
  await press('Grant');
  await look('Did you mean "sales"?');
  await beginGrant();
  await press('Grant');
  await row('Kim Larsen').nth(1).waitFor();

  // The second click neither closes the dialog nor presses anything in it.
  await row('Night watch').getByRole('button', { name: 'Edit' }).dblclick({ delay: 60 });
  await look('Night watch is held by 1 user or group.');
  await page.getByLabel('Read metrics').check();
  await press('Save');
  await see('2 permissions');
  assert.deepEqual((await api('GET /roles', {})).items.at(-1).permissions, ['operations.manage', 'operations.monitor']);

  const watch = await openBrowserAs(t, { url, token: (await tokensFor(platform, ['user:kim']))[0] });
  await watch.page.goto('/settings/operations');
  await watch.press('Freeze an environment');
  await watch.press('Freeze');
  await watch.look('Release');

  // In Tokyo, the 2nd of March begins at 15:00 UTC on the 1st.
  await sql(databaseUrl, `UPDATE "Event" SET at = '2020-03-01T15:30:00Z' WHERE type = 'hold.placed'`);
  await sql(databaseUrl, `UPDATE "Event" SET at = '2020-03-01T14:30:00Z' WHERE type = 'role.granted'`);
  await follow('Audit trail');
  await page.getByRole('searchbox', { name: 'Find' }).fill('larsen');
  await row('Role defined').first().waitFor({ state: 'detached' });
  await look('Role granted');
  await page.getByLabel('Since').fill('2020-03-02');
  await row('Role granted').first().waitFor({ state: 'detached' });
  assert.match(await row('Hold placed').innerText(), /12:30 AM\s+Kim Larsen/);
  assert.doesNotMatch(await page.getByRole('table').innerText(), /\w{8}-\w{4}-|user:/);
});

test("a double click acts once, however quick the server is, and a revoked token's secret leaves the screen", async (t) => {
  const own = await openBrowserAs(t, { url, token: (await tokensFor(platform, ['user:ana']))[0] });
  await own.page.goto('/settings/tokens');
  await own.press('Make a token');
  await own.page.getByLabel('What it is for').fill('pipeline');
  await own.page.getByRole('button', { name: 'Make it' }).dblclick();
  await own.look(/^wbat-/);
  const row = own.page.getByRole('row').filter({ hasText: 'pipeline' });
  assert.equal(await row.count(), 1);
  await row.getByRole('button', { name: 'Revoke' }).click();
  await own.press('Revoke');
  await own.look(/^revoked$/);
  assert.equal(await own.page.getByText(/^wbat-/).count(), 0);

  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [entity('Group', 'readers')] }));
  const { page } = await openBrowserAs(t, platform);
  let reads = 0;
  await page.route('**/locations/sync', (route) => route.fulfill({ json: { reads: ++reads } }));
  await page.goto('/settings/locations');
  const button = page.getByRole('button', { name: 'Read again' }).first();
  await button.click();
  await button.and(page.locator(':enabled')).waitFor();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await page.waitForLoadState('networkidle');
  assert.equal(reads, 1);
});
