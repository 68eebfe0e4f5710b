import assert from 'node:assert/strict';
import { test } from 'node:test';
import { codeIn, openBrowserAs } from '../support/browser.js';
import { catalogOf, newTeam, writeFiles } from '../support/entities.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';

const platform = await startPlatform({ expressionTime: '30s' });
const MODEL = `traits: [{ name: Whole }, { name: Part }]
relationships: [{ subject: Whole, relationship: hasPart, object: Part }]
entityTypes:
- { name: Shelf, traits: [Whole], schema: [{ name: name, typeName: String }] }
- name: Feed
  traits: [Part, MappingSource]
  schema:
  - { name: name, typeName: String }
  - { name: keptDays, typeName: Integer, constraints: '>=1' }
  - { name: rows, typeName: Long, mode: Nullable }
  - { name: tags, typeName: String, mode: Repeated }
- { name: Folder, traits: [MappingTarget], schema: [{ name: path, typeName: String }] }
mappingDefinitions:
- mappingKey: { mappingName: asFolder, sourceEntityTypeName: Feed, targetEntityTypeName: Folder }
  mapper: { path: "shelf.get('name') += '/' += source.get('name')" }
  additionalSourcesReferences: { shelf: source/partOf/Shelf }`;

test('an architect defines a model and a type, and adds, links, edits and deletes an instance', async (t) => {
  const architect = await actAs(platform);
  await platform.api('POST /role-assignments', { body: { subject: architect.ref, role: 'architect' } });
  const { page, faults, see, look, press, follow } = await openBrowserAs(t, architect);
  const field = (name) => page.getByLabel(name, { exact: true });
  const marked = () => page.locator('.cm-line:has(.cm-lintRange-error)').first().innerText();
  /** The browser logs each call that the server refuses. */
  async function refused(text) {
    await see(text);
    assert.match(faults.splice(0).join(), /^Failed to load resource[^,]*$/);
    await look(text);
  }

  await page.goto('/shaper');
  await follow('Add definitions');
  const definitions = field('Definitions, in YAML');
  await definitions.fill(MODEL.replace('Integer', 'Intger'));
  await press('Show what changes');
  await refused('line 9');
  assert.match(await marked(), /Intger/);
  await definitions.fill(MODEL);
  await page.reload();
  assert.equal(await codeIn(definitions), MODEL);
  await press('Show what changes');
  await press('Apply');
  await look('The trait Whole');

  await follow('Practice Shaper');
  await press('Add a type');
  await field('Name').fill('shelf');
  await page.getByLabel('Resource type').fill('shelf');
  await page.getByLabel('Part of').selectOption({ label: 'Data Product' });
  await page.getByLabel('Type in the Platform Shaper').selectOption('Shelf');
  await page.reload();
  await look('what you had not saved');
  await press('Show the impact');
  await press('Commit');
  await press('Show the types');
  const team = newTeam();
  const entities = [team.domain(), team.system(), team.component('top', 'shelf')];
  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': entities }));

  await follow('Platform Shaper');
  await follow('Add an instance');
  await page.getByRole('combobox', { name: 'Type' }).selectOption('Feed');
  await field('Kept days').fill('0');
  await press('Save');
  await refused('Name is missing');
  await field('Name').fill('clicks');
  await field('Rows').fill('9007199254740993');
  await press('Add to Tags');
  await field('Tags 1').fill('web');
  await page.reload();
  await press('Save');
  await refused('Kept days must be at least 1');
  await field('Kept days').fill('30');
  await page.getByRole('button', { name: 'Save' }).dblclick();
  await look('Nothing has been derived');
  const feeds = async (search?) => (await architect.api('GET /shaper/instances', { type: 'Feed', search })).items;
  assert.deepEqual(
    (await feeds()).map(({ yaml }) => yaml),
    ['name: clicks\nkeptDays: 30\nrows: 9007199254740993\ntags:\n  - web\n'],
  );

  await press('Derive');
  await refused('The mapping asFolder needs exactly one instance');
  await press('Close');
  await press('Add a link');
  await page.getByRole('combobox', { name: 'Instance' }).fill('TO');
  await page.getByRole('option', { name: 'top' }).click();
  await look('Add a link');
  await press('Link');
  await see('Is part of');
  await page.getByRole('link', { name: 'top', exact: true }).click();
  await look('catalog-info.yaml');
  assert.equal(await page.getByRole('button', { name: 'Delete' }).count(), 0);
  await follow('clicks');
  await press('Derive');
  await see('top/clicks');

  await follow('Edit');
  await field('Name').fill('views');
  await press('Edit as YAML');
  const yaml = field('The instance, in YAML');
  await yaml.fill((await codeIn(yaml)).replace('30', 'long'));
  await press('Save and derive again');
  await refused('must be a whole number');
  assert.match(await marked(), /keptDays/);
  await press('Edit in the form');
  await field('Kept days').fill('7');
  await press('Save and derive again');
  await look('top/views');
  assert.match((await feeds('IEW'))[0].yaml, /keptDays: 7\nrows: 9007199254740993/);

  await follow('top/views');
  await look('It is derived');
  await follow('asFolder');
  await press('Delete');
  await press('Delete');
  await refused('“views” has derived instances');
  await press('Close');
  await page.getByRole('link', { name: 'Edit' }).click();
  await definitions.fill((await codeIn(definitions)).replace("'/'", "'-'"));
  await press('Show what changes');
  await press('Apply');
  await follow('Instances');
  await see('top-views');
  await page.getByRole('link', { name: 'views', exact: true }).click();

  await press('Delete');
  await look('First unlink it from top');
  await press('Close');
  for (const action of ['Delete what was derived', 'Unlink', 'Delete']) {
    await press(action);
    await page.getByRole('dialog').getByRole('button', { name: action }).click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  }
  await look('There is no instance yet');
});
