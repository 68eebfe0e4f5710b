import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { formOf } from '../../core/forms/pages.js';
import { pickerOf } from '../../core/forms/pickers/pickers.js';
import { answerAt } from '../../core/forms/values.js';
import { openShop } from '../support/access.js';
import { eventually } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { needsCorpus } from '../support/corpus.js';
import { catalogOf, entity, writeFiles, yamlOf } from '../support/entities.js';
import { corpusForms, picker } from '../support/forms.js';
import { API_KEY, CONCEPT, startFormScene } from '../support/formScene.js';
import { actAs } from '../support/people.js';
import { problem } from '../support/platform.js';
import { fetchStep, publishSteps, templateWith } from '../support/templates.js';

const { platform, glossary, open, stranger } = await startFormScene();
const { api } = platform;
const kim = await actAs(platform, 'user:kim');
await api('POST /role-assignments', { body: { subject: 'group:others', role: 'governance' } });

const DOMAIN = picker('EntityPicker', { allowedKinds: ['Domain'], allowArbitraryValues: false }, { title: 'Domain' });
const PRODUCT = picker(
  'EntityPicker',
  { allowedKinds: ['System'], allowArbitraryValues: false },
  { title: 'Product', 'ui:filter': [{ fieldName: 'domain', entityPath: 'spec.domain' }] },
);
const [STORE, PORT] = ['store', 'port'].map((name) => `urn:dmb:cmp:finance:cash:0:${name}`);
const search = (...entities) => picker('EntitySearchPicker', { entities });
const custom = (options, params = {}, more = {}) =>
  picker(
    'CustomUrlPicker',
    { selectedField: 'name', ...options },
    {
      title: 'Terms',
      'ui:displayFields': ['name', 'id'],
      'ui:apiSpec': {
        retrieval: { microserviceId: 'glossary', path: '/terms', params },
        validation: { microserviceId: 'glossary' },
      },
      ...more,
    },
  );
const drawn = (title, source, property, more = {}) =>
  picker('EntitySelectionPicker', {}, { title, 'ui:fieldName': source, 'ui:property': property, ...more });

/** Registers a template that only asks. */
function register(name, parameters, options = {}) {
  const steps = [{ id: 'log', action: 'debug:log', input: { message: 'Done' } }];
  return catalogOf(platform).add(
    writeFiles({ 'template.yaml': templateWith(name, {}, steps, { parameters }) }),
    options,
  );
}

describe('what pickers offer', { concurrency: true }, () => {
  const answers = {
    domain: 'domain:finance',
    other: 'domain:sales',
    product: 'system:finance.cash.0',
    type: 'domaintype:default/business-domain',
  };
  const filtered = (kind, fieldName, entityPath) =>
    picker('EntityPicker', { allowedKinds: [kind] }, { 'ui:filter': [{ fieldName, entityPath }] });
  const related = (name, more) => picker(name, {}, { 'ui:fieldName': 'product', ...more });
  async function offered(field, query = {}, more = {}) {
    const entities = await api('POST /forms/entities', { body: { refs: ['domain:default/finance'] } });
    const around = {
      answers,
      asker: { ref: 'user:kim', groups: ['group:team'], speaksForAll: false },
      entityAt: () => entities[0],
      ...more,
    };
    const pages = await Promise.all(
      pickerOf(field)
        .offers(field, around)
        .map((source) => kim.api('POST /forms/options', { body: { source, ...query } })),
    );
    return pages.flatMap(({ items }) => items.map(({ value }) => value));
  }

  const cases: [field: object, values: string[], query?: object][] = [
    [PRODUCT, ['system:finance.cash.0']],
    [filtered('System', 'other', 'spec.domain'), ['system:sales.leads.0']],
    [filtered('System', 'unanswered', 'spec.domain'), ['system:sales.leads.0'], { search: 'lea' }],
    [filtered('Domain', 'type', 'relations.wb-instanceOf'), ['domain:finance', 'domain:sales']],
    [picker('EntityPicker', { allowedKinds: ['Domain'], excludeValues: ['sales'] }), ['domain:finance']],
    [
      picker('EntityPicker', {
        catalogFilter: [{ kind: 'Resource' }, { 'spec.mesh.specific.database': { exists: true } }],
      }),
      ['component:finance.cash.0.store', 'resource:crm'],
    ],
    [picker('EntityPicker', { allowedKinds: ['User'], showOnlyUserOwnGroups: true }), ['user:Ana', 'user:kim']],
    [picker('OwnerPicker'), ['user:kim'], { search: 'lee' }],
    [picker('OwnedEntityPicker', { allowedKinds: ['System'] }), ['system:finance.cash.0']],
    [picker('IdentitiesPicker', { allowedKinds: ['group'], showOnlyUserMemberGroups: true }), ['group:team']],
    [picker('UsersAndGroupsPicker', { roleIds: ['governance'], resolveGroups: true }), ['group:others', 'user:bo']],
    [related('EntityRelationsPicker', {}), [PORT, STORE]],
    [
      related('EntityRelationsPicker', { 'ui:filters': [{ key: 'spec.type', value: 'storage' }], returnFormat: 'ref' }),
      ['component:finance.cash.0.store'],
    ],
    [
      related('EntityRelationsPicker', {
        'ui:fieldName': 'domain',
        'ui:property': 'spec.owner',
        relation: 'hasMember',
        returnFormat: 'ref',
      }),
      ['user:Ana', 'user:kim'],
    ],
    [related('EntityComponentsPicker', { 'ui:componentsFilter': 'outputport' }), [PORT]],
    [picker('ReadsFromPicker'), [PORT, 'urn:dmb:rsr:crm']],
    [search({ type: 'DataContract', returnField: 'urn', filter: { system: '{{product}}' } }), [PORT]],
    [
      search({
        type: 'System',
        filter: { domain: '{{other}}', practiceShaper: { instanceOf: ['systemtype:default/dataproduct'] } },
      }),
      ['system:sales.leads.0'],
    ],
    [
      search({
        type: 'Component',
        returnField: 'urn',
        filter: { practiceShaper: { canBeReadFrom: 'componenttype:default/workload' } },
      }),
      [PORT],
    ],
    [picker('RbacRolePicker'), ['domain-owner', 'product-owner'], { search: 'owner' }],
    [picker('EntityTagsPicker'), ['external']],
    [picker('ConceptPicker'), [CONCEPT], { search: 'clie' }],
    [picker('ConceptPicker'), [CONCEPT], { among: [CONCEPT, `${CONCEPT}s`] }],
  ];
  for (const [field, values, query] of cases)
    test(JSON.stringify([field, query]), async () => assert.deepEqual(await offered(field, query), values));

  test('a list comes page by page', async () => {
    const body = { source: { from: 'people' as const, kinds: ['group'] }, limit: 1 };
    const first = await api('POST /forms/options', { body });
    const second = await api('POST /forms/options', { body: { ...body, cursor: first.nextCursor } });
    assert.deepEqual(
      [first.items[0].value, second.items[0].value, second.nextCursor],
      ['group:others', 'group:team', undefined],
    );
  });

  test('a consumable is offered once it is deployed, and those who have access to it are listed', async (t) => {
    const shop = await openShop(t, platform);
    const id = shop.product.idOf('port');
    const filter = { system: shop.product.id, practiceShaper: { canBeReadFrom: 'componenttype:default/workload' } };
    assert.deepEqual(await offered(search({ type: 'Consumable', filter })), [id]);
    assert.deepEqual(await offered(search({ type: 'Consumable', filter: { ...filter, environment: 'qa' } })), []);
    await shop.grant(['user:kim', 'user:bo']);
    const resource = { id, environment: 'development' };
    assert.deepEqual(await offered(picker('AccessControlListPicker'), {}, { resource }), ['user:kim']);
  });
});

describe('custom URLs', { concurrency: true }, () => {
  const list = (call, more = {}, as = platform) =>
    as.api('POST /forms/custom-url/options', {
      body: { call: { microserviceId: 'glossary', params: {}, ...call }, ...more },
    });
  const callsFor = (service, area) => service.calls.filter(({ body, query }) => (body.area ?? query.area) === area);

  test('the server sends the key, the params, the filter and the number of the page', async () => {
    const { items, nextCursor } = await list({ params: { area: 'paged', limit: 2 } }, { cursor: '2', search: 'Term' });
    const [{ method, path, query, body, headers }] = callsFor(glossary, 'paged');
    assert.deepEqual(
      [items.map(({ id }) => id), nextCursor, method, path, query, body, headers['x-api-key']],
      [
        ['t10', 't11'],
        undefined,
        'POST',
        '/v1/resources',
        { offset: '2', limit: '5', filter: 'Term' },
        { area: 'paged', limit: 5 },
        API_KEY,
      ],
    );
  });

  test("the configuration's path and way of counting hold, and the template's method wins", async () => {
    await list({ microserviceId: 'by-items', method: 'get', params: { area: 'items' } }, { cursor: '1' });
    const [{ method, path, query }] = callsFor(glossary, 'items');
    assert.deepEqual([method, path, query], ['GET', '/base/find', { area: 'items', offset: '5', limit: '5' }]);
  });

  test('another allowed origin gets no key, and one that is not allowed gets no call', async () => {
    await list({ baseUrl: open.url, params: { area: 'open' } });
    assert.equal(callsFor(open, 'open')[0].headers['x-api-key'], undefined);
    await assert.rejects(list({ baseUrl: stranger.url }), problem(403, /may not call.*allowedOrigins/));
    assert.deepEqual(stranger.calls, []);
  });

  test('only a template or its author chooses another path or method', async () => {
    const visitor = await actAs(platform);
    assert.equal((await list({}, {}, visitor)).items.length, 5);
    await assert.rejects(
      list({ microserviceId: 'by-items', path: '/other' }, {}, visitor),
      problem(403, /No template in/),
    );
    await assert.rejects(list({ method: 'DELETE' }), problem(400, /cannot use the method DELETE/));
    await assert.rejects(list({ microserviceId: 'glosary' }), problem(400, /Did you mean/));
  });

  test('the key goes to another path only for a trusted template, whoever asks', async () => {
    const call = { microserviceId: 'glossary', path: '/private', params: { area: 'private' } };
    await assert.rejects(list(call), problem(403, /trusted with the key.*Register the template/));
    const terms = custom({}, {}, { 'ui:apiSpec': { retrieval: call } });
    const { id } = await register('untrusted', { properties: { terms } }, { trust: [] });
    await assert.rejects(list(call), problem(403, new RegExp(`catalog trust ${id} pickers`)));
    const { status } = await api('POST /forms/custom-url/validate', { body: { call, selected: [{ id: 't1' }] } });
    assert.deepEqual([status, glossary.calls.filter(({ path }) => path === call.path)], ['forbidden', []]);

    await api('PUT /locations/:id/trust', { id, body: { trust: ['pickers'] } });
    await list(call);
    assert.equal(callsFor(glossary, 'private')[0].headers['x-api-key'], API_KEY);
  });

  test('a failure is no empty list, and does not show the key', async () => {
    const { problem: failure } = await list({ params: { area: 'down' } }).catch((error) => error);
    assert.match(failure.detail, /status 500: No database for \[redacted\]/);
    await assert.rejects(list({ params: { area: 'odd' } }), /did not answer with a list/);
  });
});

describe('the server', { concurrency: true }, async () => {
  await register('checked', {
    properties: {
      name: { type: 'string' },
      domain: DOMAIN,
      dataproduct: PRODUCT,
      identifier: picker('ComponentIdentifierPicker'),
      productId: picker('IdentifierPicker'),
      team: drawn('Team', 'dataproduct', 'spec.mesh.developmentGroup'),
      home: drawn('Home', 'dataproduct', 'spec.domain'),
      homeName: drawn('Its name', 'home', 'spec.mesh.name'),
      store: picker('EntityPicker', { allowedKinds: ['Component'], storeRawEntity: true }),
      table: picker(
        'DescriptorPicker',
        {},
        {
          sourceType: 'field',
          source: 'store',
          optionsAt: 'spec.mesh.specific.tables',
          optionsDisplayNameAt: 'tableName',
        },
      ),
      dependsOn: { items: picker('EntityRelationsPicker', {}, { 'ui:fieldName': 'dataproduct' }) },
      people: picker('IdentitiesPicker'),
      mails: picker('EntitySelectionPicker', {}, { 'ui:fieldName': 'people', mapTo: { to: 'spec.profile.email' } }),
      owner: picker('OwnerPicker', { allowArbitraryValues: false }),
      area: { type: 'string' },
      terms: custom({}, { area: '${{ area }}' }),
      concept: picker('ConceptPicker'),
    },
  });
  const run = (answers) => api('POST /template-runs', { wait: 60, body: { template: 'checked', answers } });
  const parent = { name: 'New One', domain: 'domain:finance', dataproduct: 'system:finance.cash.0' };

  test('works out what callers leave out, and does not believe what they make up', async () => {
    const store = {
      kind: 'Component',
      metadata: { name: 'finance.cash.0.store' },
      spec: { mesh: { specific: { tables: [] } } },
    };
    const given = {
      ...parent,
      domain: 'finance',
      identifier: 'sales.leads.0.x',
      team: 'group:admins',
      store,
      table: 'out',
      owner: 'user:newcomer',
    };
    const more = {
      dependsOn: ['component:finance.cash.0.port'],
      people: ['user:kim'],
      terms: [{ id: 't1', secret: 's' }],
      concept: CONCEPT,
    };
    const { store: raw, ...answers } = (await run({ ...given, ...more })).answers;
    assert.equal(answerAt(raw, 'spec.mesh.specific.database'), 'cash');
    assert.deepEqual(answers, {
      ...parent,
      identifier: 'finance.cash.0.new-one',
      productId: 'finance.new-one.0',
      team: 'group:team',

      home: 'domain:finance',
      homeName: 'Finance',
      table: { label: 'out', key: '1', value: { tableName: 'out' } },
      dependsOn: [PORT],
      people: ['user:kim'],
      mails: [{ to: 'kim@example.com' }],
      owner: 'user:newcomer',
      terms: [{ id: 't1' }],
      concept: CONCEPT,
    });
  });

  const refusals: [answers: object, message: RegExp][] = [
    [{ domain: 'domain:sales' }, /Product cannot be .*finance.cash.0.*goes with the answer \\"domain/],
    [{ dependsOn: ['urn:dmb:cmp:sales:leads:0:port'] }, /dependsOn 1 cannot be/],
    [{ name: 'Port' }, /finance.cash.0.port\\" is taken/],
    [{ name: 'Cash' }, /finance.cash.0\\" is taken/],
    [{ owner: 'domain:finance' }, /owner cannot be/],
    [{ concept: `${CONCEPT}s` }, /concept cannot be/],
    [{ terms: [{ id: 'gone' }] }, /Terms is not valid: gone is retired.*Take t1/],
    [{ terms: [{ id: 't1' }], area: 'down' }, /Terms could not be validated.*status 500/],
  ];
  for (const [answers, message] of refusals)
    test(`refuses ${JSON.stringify(answers)}`, () =>
      assert.rejects(run({ ...parent, ...answers }), problem(400, message)));

  test('lets anybody make the call that a registered template names', async () => {
    const call = { microserviceId: 'glossary', path: '/terms', params: {} };
    assert.equal(
      (await (await actAs(platform)).api('POST /forms/custom-url/options', { body: { call } })).items.length,
      5,
    );
  });
});

/** Runs in the page, where a click costs no round trip. Gives the text of each step, the review included. */
const VISIT_PAGES = `(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = [];
  for (const step of all('.form-steps button')) {
    await step.click();
    for (const button of all('.form-wizard [aria-label^="Add to"]')) await button.click();
    texts.push(document.querySelector('.form-wizard').textContent);
  }
  return texts;
})()`;

describe('in a browser', { concurrency: true }, () => {
  const browse = (t) =>
    openBrowser(t, platform.url, {
      extraHTTPHeaders: { authorization: `Bearer ${platform.token}` },
      timezoneId: 'Europe/Rome',
    });
  function handsOn({ page }) {
    const field = (name) => (typeof name === 'string' ? page.getByLabel(name, { exact: true }) : name);
    async function pick(name, option, typed = '') {
      await field(name).click();
      await page.keyboard.type(typed);
      await page.getByRole('listbox').getByRole('option', { name: option }).click();
    }
    async function answersOfRun() {
      await page.waitForURL(/\/runs\//);
      return (await api('GET /template-runs/:id', { id: page.url().split('/').at(-1) })).answers;
    }
    const holds = (name, value) =>
      eventually(async () => (await field(name).inputValue()) === value, `${name} to hold "${value}"`);
    return { field, pick, answersOfRun, holds };
  }

  test('a form is filled in step by step, and what a hidden branch held is neither reviewed nor sent', async (t) => {
    const logo = 'data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7';
    const branch = (kind, properties) => ({ if: { properties: { kind: { const: kind } } }, then: { properties } });
    await register('stepped', [
      {
        title: 'Place',
        description: `Say **where** it goes. ![A diagram](${logo})`,
        required: ['name', 'dataproduct', 'identifier'],
        properties: {
          name: { title: 'Name' },
          domain: DOMAIN,
          dataproduct: PRODUCT,
          identifier: picker('ComponentIdentifierPicker', {}, { title: 'Identifier' }),
          team: drawn('Team', 'dataproduct', 'spec.owner'),
          dependsOn: { title: 'Needs', items: picker('EntityRelationsPicker', {}, { 'ui:fieldName': 'dataproduct' }) },
          readsFrom: picker('ReadsFromPicker', {}, { title: 'Reads from' }),
          note: { title: 'Note', default: 'To be cleared' },
        },
      },
      {
        title: 'Shape',
        properties: {
          kind: { title: 'Kind', enum: ['a', 'b'], enumNames: ['View', 'Table'], default: 'a', 'ui:widget': 'radio' },
        },
        allOf: [
          branch('a', { query: { title: 'Query' } }),
          branch('b', { columns: picker('ColumnEditor', {}, { title: 'Columns' }) }),
        ],
      },
      {
        title: 'Sizes',
        environmentParameters: true,
        'ui:ObjectFieldTemplate': 'HorizontalTemplate',
        properties: { size: { title: 'Size', type: 'integer', default: 1 } },
      },
    ]);
    const browser = await browse(t);
    const { page, press, look, see } = browser;
    const { field, pick, holds, answersOfRun } = handsOn(browser);
    await page.goto('/create/stepped');
    await page.getByRole('img', { name: 'A diagram' }).waitFor();
    await press('Next');
    await see('Name is missing');
    await field('Name').fill('Port');
    await pick('Domain', 'Sales');
    await pick('Product', 'Leads');
    await pick('Domain', 'Finance', 'fin');
    await holds('Product', '');
    await pick('Product', 'Cash');
    await holds('Team', 'group:team');
    await press('Next');
    await look('"finance.cash.0.port" is taken');
    await field('Name').fill('Daily');
    await press('Add to Needs');
    await pick('Needs 1', 'Store');
    await field('Reads from').click();
    await pick(page.getByRole('dialog').getByLabel('Domain', { exact: true }), 'Finance');
    await look('finance.cash.0.port');
    await press('Choose Port');
    await field('Note').clear();
    await press('Next');

    await field('Query').fill('SELECT hidden');
    await field('Table').check();
    await press('Paste columns');
    await page
      .getByRole('dialog')
      .getByRole('textbox')
      .fill('CREATE TABLE t (id bigint PRIMARY KEY, old int, total numeric(9, 2))');
    await press('Add 3 columns');
    await press('Remove Columns 2');
    await press('Move Columns 2 up');
    await look('Precision');
    await press('Next');
    await page.getByRole('group', { name: 'qa' }).getByLabel('Size').fill('4');
    await press('Next');
    await look('finance.cash.0.daily');
    assert.equal(await page.getByText('SELECT hidden').count(), 0);
    await press('Create');

    assert.deepEqual(await answersOfRun(), {
      name: 'Daily',
      domain: 'domain:finance',
      dataproduct: 'system:finance.cash.0',
      identifier: 'finance.cash.0.daily',
      team: 'group:team',
      dependsOn: [STORE],
      readsFrom: PORT,
      kind: 'b',
      columns: [
        { name: 'total', dataType: 'DECIMAL', precision: 9, scale: 2 },
        { name: 'id', dataType: 'BIGINT', constraint: 'PRIMARY_KEY' },
      ],
      environmentParameters: { development: { size: 1 }, qa: { size: 4 }, production: { size: 1 } },
    });
  });

  test('each of the other pickers gives its value', async (t) => {
    const titled = (title, name, options = {}, more = {}) => picker(name, options, { title, ...more });
    const systems = {
      type: 'System',
      displayField: '{{spec.mesh.name}}!',
      columns: [{ name: 'Owner', path: '{{spec.owner}}' }],
    };
    await register('picked', {
      properties: {
        area: { title: 'Area' },
        terms: custom({ maxNumberToSelect: 2 }, { area: '${{ area }}' }),
        words: custom({ allowArbitraryValues: true }, {}, { title: 'Words' }),
        store: titled('Store', 'EntityPicker', { allowedKinds: ['Component'], storeRawEntity: true }),
        table: titled(
          'Table',
          'DescriptorPicker',
          {},
          {
            sourceType: 'field',
            source: 'store',
            optionsAt: 'spec.mesh.specific.tables',
            optionsDisplayNameAt: 'tableName',
          },
        ),
        systems: titled('Systems', 'EntitySearchPicker', { multiSelection: true, entities: [systems] }),
        people: titled('People', 'IdentitiesPicker'),
        role: titled('Role', 'RbacRolePicker'),
        tags: titled('Tags', 'EntityTagsPicker'),
        concepts: titled('Concepts', 'ConceptPicker', {}, { type: 'array' }),
        repo: titled('Where', 'RepoUrlPicker', { allowedHosts: ['git.example.com'] }),
        file: titled('File', 'FilePicker'),
        cron: titled('Schedule', 'CronExpressionPicker'),
        stars: titled('Stars', 'StarPicker'),
        from: { title: 'From', format: 'date-time' },
        kinds: { title: 'Kinds', uniqueItems: true, items: { enum: ['Raw', 'Fact'] } },
        odd: titled('Odd', 'TextField'),
      },
    });
    const browser = await browse(t);
    const { page, press, look, see } = browser;
    const { field, pick, answersOfRun } = handsOn(browser);
    await page.goto('/create/picked');
    await see('The dynamic field "area" is empty or wrong');
    await pick('Terms', 'Term 3');
    await field('Area').fill('browsed');
    await field('Terms').click();
    await page.getByRole('option', { name: 'Term 9' }).scrollIntoViewIfNeeded();
    await look('Term 11');
    await pick('Terms', 'Term 10', '10');
    await field('Words').fill('My own');
    await page.keyboard.press('Enter');
    await pick('Store', 'Store');
    await field('Table').selectOption('out');
    await field('Systems').click();
    await press('Choose Cash!');
    await press('Choose Leads!');
    await press('Done');
    await pick('People', 'Kim Lee');
    await field('Role').fill('consu');
    await see(/^consumer$/);
    await page.keyboard.press('Enter');
    await pick('Tags', 'external');
    await pick('Concepts', 'Customer', 'client');
    await field('Owner').fill('a/b');
    await field('Repository').fill('r');
    await field('File').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('hi') });
    await field('Schedule').fill('0 6 * * *');
    await field('Stars').fill('4');
    await field('From').fill('2026-01-31T09:00');
    await field('Fact').check();
    await field('Odd').fill('plain');
    await look('There is no picker “TextField”');
    await press('Next');
    await press('Create');

    const { store, ...answers } = await answersOfRun();
    assert.equal(answerAt(store, 'metadata.name'), 'finance.cash.0.store');
    assert.deepEqual(answers, {
      area: 'browsed',
      terms: [{ id: 't10', name: 'Term 10' }],
      words: [{ id: 'My own', name: 'My own' }],

      table: { label: 'out', key: '1', value: { tableName: 'out' } },
      systems: ['system:finance.cash.0', 'system:sales.leads.0'],

      people: ['user:kim'],
      role: 'consumer',
      tags: ['external'],
      concepts: [CONCEPT],
      repo: 'git.example.com?owner=a%2Fb&repo=r',
      file: { fileName: 'a.txt', fileContent: 'data:text/plain;base64,aGk=' },
      cron: '0 6 * * *',
      stars: 4,
      from: '2026-01-31T08:00:00.000Z',
      kinds: ['Fact'],
      odd: 'plain',
    });
  });

  test('a value that its service has retired stops a deployment, and is pointed out in the editor', async (t) => {
    const mesh = { name: 'Tagged', version: '0.0.0', useCaseTemplateId: 'urn:dmb:utm:tagged:1' };
    const product = entity('System', 'finance.tagged.0', {
      type: 'dataproduct',
      domain: 'domain:finance',
      owner: 'group:team',
      mesh,
    });
    const properties = { terms: custom({}, { area: 'lasting' }) };
    const steps = [fetchStep(), ...publishSteps('git.example.com?owner=finance&repo=tagged')];
    const template = templateWith('tagged', properties, steps, { generates: 'systemtype:default/dataproduct' });
    const edit = {
      ...entity('EditTemplate', 'edit-tagged', {
        useCaseTemplateId: [mesh.useCaseTemplateId],
        parameters: [{ properties: { ...properties, later: custom({}, {}, { title: 'Later' }) } }],
      }),
      apiVersion: 'witboost.com/v2',
    };
    const skeleton = `%SKELETON\n${yamlOf(product)}`;
    await catalogOf(platform).add(
      writeFiles({ 'template.yaml': template, 'edit-template.yaml': edit, 'skeleton/catalog-info.yaml': skeleton }),
    );
    const run = await api('POST /template-runs', {
      wait: 60,
      body: { template: 'tagged', answers: { terms: [{ id: 'aging', name: 'Aging' }] } },
    });
    assert.equal(run.status, 'succeeded', JSON.stringify(run.failure));
    const plan = () =>
      api('POST /plans', { wait: 60, body: { product: 'finance.tagged.0', environment: 'development' } }).catch(
        (error) => error.problem,
      );
    assert.doesNotMatch(JSON.stringify(await plan()), /form\./);
    assert.deepEqual(glossary.calls.findLast(({ raw }) => raw.includes('aging')).body, {
      selectedObjects: [{ id: 'aging', name: 'Aging' }],
      queryParameters: { area: 'lasting', limit: 5 },
    });

    glossary.retired.add('aging');
    const [{ severity, message }] = (await plan()).findings.filter(({ code }) => code === 'form.rejected');
    assert.deepEqual(
      [severity, message],
      ['error', 'In urn:dmb:dp:finance:tagged:0, Terms is not valid: aging is retired'],
    );
    const { page, see } = await browse(t);
    await page.goto('/catalog/system/default/finance.tagged.0/edit');
    await see('Terms is not valid: aging is retired. Take t1.');

    const body = { answers: { terms: [{ id: 't1' }], later: [{ id: 'fading' }] } };
    const { id } = await api('POST /entities/:ref/edit', { ref: 'system:default/finance.tagged.0', body });
    await api('POST /changes/:id/apply', { id, wait: 60, body: {} });
    glossary.retired.add('fading');
    assert.deepEqual(
      (await plan()).findings.filter(({ code }) => code.startsWith('form.')).map(({ message }) => message),
      ['In urn:dmb:dp:finance:tagged:0, Later is not valid: fading is retired'],
    );
  });

  test("an access form offers a part of the port's descriptor, shows no other, and takes a file", async (t) => {
    const profile = picker(
      'DescriptorPicker',
      {},
      { title: 'Profile', sourceType: 'descriptor', source: '.', optionsAt: 'spec.mesh.specific.profiles' },
    );
    const input = {
      fields: { motivation: 'As ${{ parameters.profile.value.name }}', proof: '${{ parameters.proof }}' },
    };
    const useCaseTemplateId = 'urn:dmb:utm:profiled:1';
    const spec = {
      type: 'grant',
      useCaseTemplateId,
      parameters: { properties: { profile, proof: picker('FilePicker', {}, { title: 'Proof' }) } },
      steps: [{ action: 'access-request:send', input }],
    };
    await catalogOf(platform).add(
      writeFiles({ 'catalog-info.yaml': entity('AccessControlRequestTemplate', 'profiled', spec) }),
    );
    const profiles = { lite: { name: 'Lite' } };
    const shop = await openShop(t, platform, {
      sketch: { port: { kind: 'outputport', useCaseTemplateId, specific: { profiles, host: 'db' } } },
    });
    const listing = { id: shop.product.idOf('port'), environment: 'development' };
    const { descriptor } = await api('GET /listings/:environment/:id/access-form', listing);
    assert.deepEqual(descriptor, { spec: { mesh: { specific: { profiles } } } });

    const { page, press, see } = await browse(t);
    await page.goto(`/marketplace/development/${encodeURIComponent(listing.id)}/request`);
    await page.getByLabel('Profile').selectOption('lite');
    const buffer = Buffer.alloc(5 * 2 ** 20, 255);
    await page
      .getByLabel('Proof', { exact: true })
      .setInputFiles({ name: 'für "you".html', mimeType: 'text/html', buffer });
    await see(/für "you"/);
    await press('Send the request');
    await see('As Lite');

    const address = platform.url + (await page.getByRole('link', { name: 'für "you".html' }).getAttribute('href'));
    const download = ({ token }) => fetch(address, { headers: { authorization: `Bearer ${token}` } });
    const reply = await download(shop.owner);
    assert.deepEqual(
      [reply.headers.get('content-type'), reply.headers.get('content-disposition')],
      ['application/octet-stream', 'attachment; filename="f_r _you_.html"'],
    );
    assert(buffer.equals(Buffer.from(await reply.arrayBuffer())));
    assert.equal((await download(await actAs(platform))).status, 403);
  });

  test('every real template shows each page of its form, with a row in each list', needsCorpus, async (t) => {
    const forms = corpusForms();
    async function showEach({ page, faults }) {
      await page.goto('/template-editor');
      for (let form = forms.pop(); form; form = forms.pop()) {
        const parameters = [...form.parameters, { title: form.name }];
        await page
          .getByLabel('Text of template.yaml')
          .fill(JSON.stringify(templateWith('real', {}, [], { parameters })));
        await page.getByRole('button', { name: form.name }).waitFor();
        const texts = await page.evaluate(VISIT_PAGES);
        for (const [index, { properties = {} }] of formOf(form.parameters, []).allOf.entries()) {
          const shown = Object.values(properties).filter((field) => field['ui:widget'] !== 'hidden');
          for (const { title = '' } of shown) assert(texts[index].includes(title), `${form.name}: ${title}`);
        }
        assert.deepEqual(faults, [], form.name);
      }
    }
    await Promise.all([1, 2, 3].map(async () => showEach(await browse(t))));
  });
});
