import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { resolve } from 'node:path';
import { after, describe, test } from 'node:test';
import { COMPONENT_TYPES } from '../../core/views/language.js';
import { codeIn, openBrowserAs } from '../support/browser.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';
import { startDaemon } from '../support/program.js';
import { openShowcase, SECRET } from '../support/views.js';

/** An app below a path, which records its calls and writes its styles as Material-UI does. */
const probe = { isDown: false, url: '' };
const PROBE_FILES = {
  '/app/asset-manifest.json': JSON.stringify({ files: { 'main.js': '/static/js/main.js' } }),
  '/app/static/js/main.js': `window.calls = [];
    window.up = ({ containerId, theme, token, parameters }) => {
      calls.push({ containerId, token, parameters, theme: [theme.palette.type, theme.spacing(1, 2), theme.breakpoints.up('sm')] });
      const style = document.createElement('style');
      style.nonce = document.querySelector('meta[property="csp-nonce"]').content;
      style.textContent = '#' + containerId + ' { padding: 7px }';
      document.getElementById(containerId).append(style, 'Mounted in the ' + theme.palette.type);
    };
    window.down = (id) => calls.push(document.getElementById(id) && id);`,
};
const server = createServer(({ url }, response) => {
  const file = probe.isDown ? undefined : PROBE_FILES[url.split('?')[0]];
  const type = url.includes('.json') ? 'application/json' : 'text/javascript';
  response.writeHead(file ? 200 : 503, { 'access-control-allow-origin': '*', 'content-type': type }).end(file);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
after(() => server.close().closeAllConnections());
probe.url = `http://127.0.0.1:${server.address().port}`;

const example = await startDaemon({ after }, ['examples/custom-page/serve.js', '0']);
const inventory = {
  title: 'Inventory',
  url: example.url,
  route: '/inventory',
  mountFunction: 'renderInventory',
  unmountFunction: 'unmountInventory',
};
const parameters = (paths) => Object.entries(paths).map(([name, valuePath]) => ({ name, valuePath }));
const marketplace = {
  page: [{ ...inventory, identifier: 'menu' }],
  projectPage: [
    { ...inventory, identifier: 'project', parameters: parameters({ name: 'display_name', descriptor: 'descriptor' }) },
  ],
  consumableInterfacePage: [
    {
      title: 'Probe',
      url: `${probe.url}/app`,
      route: '/tools/probe',
      identifier: 'probe',
      mountFunction: 'up',
      unmountFunction: 'down',
      parameters: parameters({ id: 'external_id', system: 'system.0.data', missing: 'no.such' }),
    },
  ],
};
const branding = { name: 'Acme <Data>', color: '#ffcc00', logo: resolve('examples/custom-page/logo.svg') };
const platform = await startPlatform({}, { branding, mesh: { customPages: { marketplace } } });
const { api } = platform;
const shop = await openShowcase({ after }, platform);
const listing = (id) => `/marketplace/development/${id}`;
const put = (page, text, ref) => api('PUT /views/:page', { page, ...ref, body: { text } });

const consumer = await actAs(platform);
const administrator = await actAs(platform);
await api('POST /role-assignments', { body: { subject: administrator.ref, role: 'administrator' } });

const PORT_VIEW = `
- { type: title, value: 'All about {{ name | upper }}' }
- include: marketplace_component_general
- type: columns
  children:
    - type: card
      label: Values
      children:
        - { type: string, label: Raw, path: specific.html }
        - { type: markdown, value: '{{ description }} [bad]({{ specific.site }}) {{ specific.html }}' }
        - type: grid
          children:
            - { type: date, label: Since, path: specific.since }
            - { type: status, label: Health, path: _dataContractStatus.status }
            - { type: list, label: Siblings, value: "{{ _system.components | map('name') }}" }
            - { type: link, label: Unsafe, path: specific.site }
    - type: card
      children:
        - type: row
          children:
            - { type: tags, path: tags }
            - { type: link, href: 'https://wiki.example.com/{{ name }}', text: Wiki }
            - { type: entity_link, path: id, text: In the catalog }
        - { type: entries, path: dataContract.SLA }
        - { type: info, path: info.publicInfo }
- { type: schema, label: Schema, path: dataContract.schema }
- { type: sample_data, path: sampleData }
- { type: sequence, path: name, children: [] }
- type: new_root
  path: _system
  children:
    - { type: sequence, path: _componentsByKind.storage, children: [{ type: string, value: '{{ name }} of {{ parent.name }}' }] }
    - { type: grid_sequence, path: components, children: [{ type: string, label: Part, path: name }] }
    - { type: card_sequence, path: components, children: [{ type: component_link, path: id, text: 'Open {{ name }}' }] }
    - { type: table, label: Parts, path: components, children: [{ type: string, label: Kind, path: kind }] }
- { type: group, children: [{ type: contract_health }, { type: questions }] }`;
const SYSTEM_VIEW = `
- { type: component_picker, label: Pick }
- { type: string, label: Picked, value: "{{ _selectedComponents | map('name') | join(' and ') }}" }
- { type: listings }
- { type: environments }
- { type: component_diagram }
- { type: owners }
- { type: policy_results }`;

// Each test keeps to pages of its own.
describe('in a browser', { concurrency: 2 }, () => {
  test('every component draws, a broken one alone shows an error, and nothing runs', async (t) => {
    const isUsed = (type) => new RegExp(`type: ${type}\\b|- ${type}:`).test(PORT_VIEW + SYSTEM_VIEW);
    assert.deepEqual(COMPONENT_TYPES.filter(isUsed), COMPONENT_TYPES);
    await put('marketplace_component', PORT_VIEW, { templateId: shop.templateOf('port') });
    await put('marketplace_system', SYSTEM_VIEW);
    const { page, see, look, press } = await openBrowserAs(t, administrator, { locale: 'en-GB' });
    await page.goto(listing(shop.urn('port')));
    await see('No guardian watches this contract');
    await page.locator('.prose strong').last().waitFor();
    await look('Nobody has written yet');

    const text = (await page.getByRole('main').innerText()).replaceAll(/\s+/g, ' ');
    for (const expected of [
      'All about PORT About One row per order',
      'Raw <img src=x onerror=alert(1)>',
      'Since 5 Mar 2024 Health unguarded Siblings plain port store Unsafe javascript:alert(1)',
      'Gold Wiki In the catalog Available 99.9% Host db.example.com',
      'buyer › email TEXT PII buyer Ada',
      'Its value is text, where a list is needed. sequence on line 28 of marketplace_component',
      'store of Shop Part plain Part port Part store',
      'Parts Kind outputport outputport storage',
    ])
      assert(text.includes(expected), `"${expected}" is not in: ${text}`);
    assert.equal(await page.getByRole('link', { name: 'Wiki' }).getAttribute('href'), 'https://wiki.example.com/port');
    assert.equal(await page.locator('main :is(img, script, a[href^=java])').count(), 0);
    await press('Open plain');
    await page.getByRole('dialog', { name: 'plain' }).getByText('db.example.com').waitFor();

    await page.goto(listing(shop.id));
    await page.getByLabel('plain').check();
    await page.getByLabel('store').check();
    for (const expected of ['One row **per order**', 'Nothing runs here', 'Hand over', 'Latest results'])
      await see(expected);
    await look('plain and store');
  });

  test('an entity gets the view for its type and template, its template, its type, all, or else the default', async (t) => {
    const page = 'builder_component_general';
    const templateId = shop.templateOf('store');
    const keys = [{ typeId: 'storage', templateId }, { templateId }, { typeId: 'storage' }, {}];
    for (const [rank, key] of keys.entries()) await put(page, `- { type: title, value: Rank ${rank} }`, key);
    await put(page, '- { type: title, value: Not this }', { typeId: 'workload', templateId });
    const browser = await openBrowserAs(t, consumer);
    for (const [rank, key] of keys.entries()) {
      await browser.page.goto(`/catalog/component/default/${shop.name}.store`);
      await browser.see(`Rank ${rank}`);
      await api('DELETE /views/:page', { page, ...key });
    }
    await browser.page.reload();
    await browser.see('Tech adapter');
  });

  test('search cards and the drawers of the mesh and of contracts have views too', async (t) => {
    const say = (page, value, more = '') => put(page, `- { type: string, value: '${value}' }\n${more}`);
    await say('marketplace_search_system', 'Product {{ descriptor.name }}');
    await say(
      'marketplace_search_component',
      'Port {{ descriptor.name }}',
      '- { type: title, value: Opened, showWhen: expanded }',
    );
    await say('marketplace_zoom_in_component', 'Zoomed in on {{ name }}');
    const { page, see, look, press, follow } = await openBrowserAs(t, consumer, {
      viewport: { width: 390, height: 800 },
      colorScheme: 'dark',
    });
    await page.goto('/marketplace');
    await see('Product Shop');
    await see('Port plain');
    assert.equal(await page.getByText('Opened').count(), 0);
    await press('More about plain');
    await look('Opened');
    await follow('Mesh');
    await page.locator('.flow-box button').click();
    await see('Components');
    await press('Output ports');
    await look('Zoomed in on port');
    await page.keyboard.press('Escape');
    await follow('Contracts');
    await press('port');
    await look('buyer › email');
  });

  test('the editor completes, previews, names faults, saves and reverts', async (t) => {
    const { page, see, look, press, follow } = await openBrowserAs(t, administrator);
    await page.goto('/settings/views');
    await look('builder_system_general');
    await follow('builder_system_general');
    await page.getByRole('region', { name: 'Preview' }).getByText(shop.name, { exact: true }).waitFor();
    await press('Save');
    await see(/^version 1$/);

    const editor = page.getByLabel('The view, in YAML');
    await editor.fill('');
    async function complete(typed, offered) {
      await editor.pressSequentially(typed);
      const option = page.getByRole('option', { name: offered, selected: true });
      await option.waitFor();
      await look(offered);
      await option.click();
    }
    await complete('- ty', /^type/);
    await complete('stri', 'A value as text');
    await complete('\npa', /^path/);
    await complete('entity.spec.own', 'entity.spec.owner');
    assert.equal(await codeIn(editor), '- type: string\n  path: entity.spec.owner');
    await editor.pressSequentially('\nlabel: "{{ oops | }}"');
    await see('line 3');
    await editor.fill('- { type: string, label: Kept by, path: entity.spec.owner }');
    await page.reload();
    await see('group:team');
    await press('Save');
    await look(/^version 2$/);
    await press('Revert');
    await press('Revert');
    await see(/^version 3$/);
    assert.match(await codeIn(editor), /label: General/);
  });

  test('a custom page says that it is down, and is then mounted and unmounted by the contract', async (t) => {
    const { page, faults, see, look, press, follow } = await openBrowserAs(t, consumer);
    probe.isDown = true;
    await page.goto(`${listing(shop.urn('plain'))}/tools/probe`);
    await see('Probe is not available');
    assert.match(faults.pop(), /503/);
    probe.isDown = false;
    await press('Try again');
    await look('Mounted in the light');
    assert.equal(await page.evaluate(`getComputedStyle(document.querySelector('[id^=custom-page]')).padding`), '7px');
    await press('Switch between light and dark');
    await see('Mounted in the dark');
    await follow('Usage');
    await see('Consumers');

    const [first, firstEnd, second, secondEnd, ...others] = await page.evaluate('calls');
    assert.deepEqual([firstEnd, secondEnd, others], [first.containerId, second.containerId, []]);
    assert.deepEqual(first.theme, ['light', '8px 16px', '@media (min-width:600px)']);
    const { id, system, missing } = first.parameters;
    assert.deepEqual(
      [id, system.name, system.environment.name, missing],
      [shop.urn('plain'), shop.name, 'development', undefined],
    );
    assert.match(JSON.stringify(system), /db\.example\.com/);
    assert.doesNotMatch(JSON.stringify(system), new RegExp(`${SECRET}|privateInfo|inner-bucket`));
    const me = await platform.http('GET', '/api/v1/me', undefined, { authorization: `Bearer ${first.token}` });
    assert.equal(me.body.ref, consumer.ref);
  });

  test("the example works in the menu and on a product, under the company's name, logo and colour", async (t) => {
    const { page, see, look, follow } = await openBrowserAs(t, consumer);
    const policy = (await page.goto(`${listing(shop.id)}/inventory`)).headers()['content-security-policy'];
    await see('What is in Shop');
    assert(policy.includes(`script-src 'self' ${example.url} ${probe.url};`));
    assert.doesNotMatch(policy, /unsafe|\*/);
    await follow('Inventory');
    await see('What is in the marketplace');
    await look('outputport: 2');

    assert.equal(await page.title(), 'Inventory · Acme <Data>');
    assert.match(
      await page.evaluate(`getComputedStyle(document.querySelector('.brand'), '::before').backgroundImage`),
      /company-logo/,
    );
    // Yellow, made dark enough to read.
    assert.match(await page.locator('.inventory div').first().getAttribute('style'), /rgb\(1\d\d, 1\d\d, 0\)/);
  });
});
