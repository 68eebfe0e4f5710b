import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { newDatabase, newFolder, sql, temporalAddress } from '../support/backends.js';
import { codeIn, openBrowserAs } from '../support/browser.js';
import { startMeshwright } from '../support/program.js';

const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
const platform = await startMeshwright({ after }, newFolder(), { env });
const { api } = platform;

test('a policy named 100% keeps its draft, has its grace end, is waived, and is removed', async (t) => {
  const { product } = await platform.scene(t);
  await platform.deploy(product.version({ a: {} }));
  const { page, look, see, press, follow, faults } = await openBrowserAs(t, platform, { timezoneId: 'Asia/Tokyo' });
  const script = page.getByRole('textbox', { name: 'The rule, in CUE' });
  const button = (name) => page.getByRole('button', { name, exact: true }).last();
  const stored = () => api('GET /policies/:policy', { policy: '100%' });
  async function pick(name, text) {
    await page.getByRole('combobox', { name }).fill(text);
    await see('Press Enter to use what you typed');
    await page.keyboard.press('Enter');
  }

  await page.goto('/new-policy');
  await page.getByLabel('Name', { exact: true }).fill('100%');
  await script.fill('name: string\nemail: nowhere');
  await page.locator('.cm-line:nth-child(2) .cm-lintRange-error').waitFor();
  await script.clear();
  await script.pressSequentially('informationS');
  await page.getByRole('option', { name: 'informationSLA' }).click();
  await script.pressSequentially('!: string');
  await see('informationSLA is missing');
  await pick('Domains', 'slaes');
  await page.getByLabel('Engine').selectOption('prompt');
  await page.getByLabel('The rule, in words').fill('Be kind');
  await follow('Catalog');
  await page.goBack();
  await page.reload();
  assert.equal(await page.getByLabel('The rule, in words').inputValue(), 'Be kind');
  await page.getByLabel('Engine').selectOption('cue');

  const cookies = await page.context().cookies();
  await page.context().clearCookies();
  await page.reload();
  await see('Sign in');
  await page.context().addCookies(cookies);
  await page.reload();
  assert.equal(await codeIn(script), 'informationSLA!: string');
  assert.deepEqual(
    faults.splice(0).filter((it) => !it.includes('status of 400')),
    [],
  );
  await button('Save as a draft').dblclick();
  await look('Meshwright knows no domain "slaes"');

  await follow('Editor');
  await press(/^Remove .*slaes/);
  await follow('History');
  await api('PATCH /policies/:policy', { policy: '100%', body: { rule: { cueScript: 'name!: string' } } });
  await follow('Editor');
  await look('Somebody has saved version 2');
  await press('Save mine over it');
  await press('Save mine over it');
  await see('The whole product');
  const { version, rule } = await stored();
  assert.deepEqual([version, rule.cueScript, rule.domains], [3, 'informationSLA!: string', undefined]);

  await button('Put in grace').dblclick();
  await page.getByLabel('Enforce it from').fill('2130-03-01T09:00');
  await press('Put in grace');
  await look(/is enforced from Mar 1, 2130, 9:00/);
  assert.equal((await stored()).graceUntil, '2130-03-01T00:00:00.000Z');
  await see('informationSLA is missing');
  await sql(env.DATABASE_URL, 'UPDATE "Policy" SET "graceUntil" = now()');
  await see(/^enabled$/);

  await follow('Waivers');
  await press('Grant a waiver');
  await pick('Product', 'slaes.orders.1');
  await page.getByLabel('Reason').fill('It moves in March');
  await button('Grant').click();
  await see('"slaes.orders.1" is not in the catalog');
  assert.match(faults.splice(0).join(), /^[^,]*status of 404[^,]*$/);
  await pick('Product', product.id);
  await button('Grant').dblclick();
  await look(/^active$/);
  await press('End');
  await look('cannot be brought back');
  assert.deepEqual(
    (await api('GET /waivers', {})).items.map(({ status }) => status),
    ['active'],
  );
  await press('End the waiver');
  await see(/^ended$/);

  await press('Disable');
  await press('Disable');
  await see('It is not in force');
  await page.goto('/governance');
  await follow('100%');
  await press('Remove');
  await press('Remove');
  await look('There is no policy yet');
});
