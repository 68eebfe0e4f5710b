import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { InputError } from '../../../core/errors.js';
import { answersToSend, changeAnswer } from '../../../core/forms/changeAnswer.js';
import { checkForm } from '../../../core/forms/checkForm.js';
import { completeAnswers } from '../../../core/forms/completeAnswers.js';
import { formOf } from '../../../core/forms/pages.js';
import { customCallOf } from '../../../core/forms/pickers/customUrlPicker.js';
import { pickerNames } from '../../../core/forms/pickers/pickers.js';
import { withDefinitions } from '../../../core/forms/withDefinitions.js';
import { acceptOffline } from '../../../sources/forms/acceptOffline.js';
import { withinTime } from '../../../sources/forms/withinTime.js';
import { needsCorpus } from '../../support/corpus.js';
import { corpusForms, picker } from '../../support/forms.js';

const TEXT = { type: 'string' };
const when = (name, value, properties, more = {}) => ({
  if: { properties: { [name]: { const: value } } },
  then: { properties, ...more },
});
const submit = (parameters, answers, more = {}) => acceptOffline({ parameters, answers, ...more }, ['dev', 'prod']);
const settled = async (parameters, answers, more = {}) => (await submit(parameters, answers, more)).answers;
const problems = (parameters, answers, more = {}) =>
  submit(parameters, answers, more).then(
    () => [],
    ({ findings }) => findings.filter(({ severity }) => severity === 'error').map(({ message }) => message),
  );

describe('conditions', () => {
  const page = {
    properties: { kind: { enum: ['a', 'b'], default: 'a' } },
    allOf: [
      when(
        'kind',
        'a',
        { extra: TEXT, deep: { type: 'boolean', default: true } },
        { allOf: [when('deep', true, { deeper: { default: 1 } })] },
      ),
      when('kind', 'b', { other: { title: 'Other' } }, { required: ['other'] }),
      { if: true, then: { properties: { last: { default: 'z' } } } },
    ],
  };

  test('a default reveals a field whose default reveals the next', async () => {
    assert.deepEqual(await settled(page, {}), { kind: 'a', deep: true, deeper: 1, last: 'z' });
  });

  test('the answers of a branch that is not taken are dropped, and its rules do not hold', async () => {
    assert.deepEqual(await settled(page, { kind: 'b', extra: 7, deep: true, other: 'x' }), {
      kind: 'b',
      other: 'x',
      last: 'z',
    });
    assert.deepEqual(await problems(page, { kind: 'b', extra: 'x' }), ['Other is missing']);
  });

  test('dependencies choose a branch, or require other fields', async () => {
    const oneOf = [{ properties: { on: { const: true }, cron: TEXT }, required: ['cron'] }];
    const form = {
      properties: { on: { type: 'boolean' }, card: TEXT, bill: TEXT },
      dependencies: { on: { oneOf }, card: ['bill'] },
    };
    assert.deepEqual(await problems(form, { on: true, card: '1' }), ['bill is missing', 'cron is missing']);
    assert.deepEqual(await settled(form, { on: false, cron: 'x' }), { on: false });
  });

  test('each row of a table has branches of its own, and is named in findings', async () => {
    const items = {
      required: ['name'],
      properties: { name: { title: 'Name' }, type: { default: 'TEXT' } },
      allOf: [when('type', 'TEXT', { length: { default: 9 } })],
    };
    const form = { properties: { columns: { title: 'Columns', items } } };
    assert.deepEqual(await settled(form, { columns: [{ name: 'a' }, { name: 'b', type: 'INT', length: 3 }] }), {
      columns: [
        { name: 'a', type: 'TEXT', length: 9 },
        { name: 'b', type: 'INT' },
      ],
    });
    assert.deepEqual(await problems(form, { columns: [{ name: 'a' }, {}] }), ['Name (Columns 2) is missing']);
  });

  test('pages add up, also inside one object', async () => {
    const pageWith = (name) => ({ properties: { db: { properties: { [name]: { default: name } } } } });
    assert.deepEqual(await settled([pageWith('host'), { title: 'Only words' }, pageWith('port')], {}), {
      db: { host: 'host', port: 'port' },
    });
  });

  test('a page is repeated for each environment', async () => {
    const form = [
      {
        environmentParameters: true,
        required: ['size'],
        properties: { size: { title: 'Size' }, zone: { default: 'eu' } },
      },
    ];
    assert.deepEqual(await problems(form, { environmentParameters: { dev: { size: 1 } } }), ['Size (prod) is missing']);
    const stored = { environmentParameters: { dev: { size: 1 }, prod: { size: 2, zone: 'us' } } };
    assert.deepEqual(await settled(form, { environmentParameters: { prod: { size: 3 } } }, { stored }), {
      environmentParameters: { dev: { size: 1, zone: 'eu' }, prod: { size: 3, zone: 'us' } },
    });
  });
});

describe('one field', () => {
  const file = (type, bytes) => ({
    fileName: 'a.bin',
    fileContent: `data:${type};base64,${Buffer.alloc(bytes).toString('base64')}`,
  });
  const cases: [field: object, good: unknown, bad: unknown, problem: RegExp][] = [
    [{ type: 'integer', minimum: 1 }, 1, 0, />= 1/],
    [{ type: 'boolean' }, false, 'no', /must be boolean/],
    [{ type: 'string', 'ui:options': { maxLength: 2 } }, 'ab', 'abc', /more than 2/],
    [{ type: 'string', pattern: '^[\\w-.]+$' }, 'a-b', 'a b', /must match/],
    [{ type: 'string', format: 'email' }, 'a@example.com', 'a', /email/],
    [{ type: 'string', format: 'date-time' }, '2026-01-02T03:04:00.000Z', 'soon', /date-time/],
    [{ type: 'string', format: 'time' }, '14:30:00', '25:00', /a time/],
    [{ oneOf: [{ const: 1, title: 'One' }] }, 1, 2, /one of 1/],
    [{ type: 'array', uniqueItems: true, items: { enum: ['a', 'b'] } }, ['b'], ['c'], /one of a, b/],
    [{ type: 'array', minItems: 1, items: TEXT }, ['a'], ['a', ''], /it 2 is missing/],
    [{ properties: { a: TEXT } }, { a: 'x' }, 'x', /an object/],
    [picker('Unheard', {}, { properties: { a: TEXT } }), { a: 'x' }, { a: 1 }, /must be string/],
    [picker('EntityNamePicker', {}, TEXT), 'Any name!', 1, /must be string/],
    [
      picker(
        'RegexPicker',
        {},
        { validation: { regularExpression: '^pizza$', flags: 'i', errorMessage: 'Only pizza' } },
      ),
      'PIZZA',
      'pasta',
      /Only pizza/,
    ],
    [picker('UrlPicker'), 'https://example.com/a', 'ftp://example.com', /http or https/],
    [picker('PathPicker'), 'C:\\data\\in', 'a|b', /a path/],
    [picker('CronExpressionPicker'), '*/5 6-8 1,15 * MON-FRI', '61 * * * *', /cron/],
    [picker('CronExpressionPicker'), '0 0 12 ? * 6#3', '* * *', /cron/],
    [
      picker('RepoUrlPicker', { allowedOwners: ['a/b'] }),
      'git.example.com?owner=a%2Fb&repo=r',
      'git.example.com?owner=c&repo=r',
      /owner a\/b/,
    ],
    [picker('FilePicker', { accept: 'image/*' }), file('image/png', 9), file('text/html', 9), /type image/],
    [picker('FilePicker', { maxSizeMb: 1 }), file('a/b', 2 ** 20), file('a/b', 2 ** 20 + 1), /1 MB/],
    [picker('StarPicker', { precision: 0.5, maxValue: 3 }), 2.5, 2.2, /steps of 0.5/],
    [picker('WittyTextPicker', {}, TEXT), 'Words', 1, /must be string/],
    [picker('PrototypeStatusPicker', {}, { enum: ['draft'] }), 'draft', 'done', /one of draft/],
    [picker('EntityTagsPicker'), ['pii'], 'pii', /a list/],
    [picker('OwnerPicker'), 'group:a', ['group:a'], /one value/],
    [picker('IdentitiesPicker', { maxIdentities: 1 }), ['user:a'], ['user:a', 'user:b'], /at most 1/],
    [picker('IdentitiesPicker', { excludeGroups: ['all'] }), ['group:a'], ['group:all'], /cannot hold group:all/],
    [picker('IdentitiesPicker', { showOnlyServiceAccounts: true }), ['service:a'], ['user:a'], /service:NAME/],
    [picker('AccessControlListPicker', { allowedKinds: ['User'] }), ['user:a'], ['group:a'], /user:NAME/],
    [picker('CustomUrlPicker', { maxNumberToSelect: 1 }), [{ id: 'a' }], [{ id: 'a' }, { id: 'b' }], /at most 1/],
    [picker('CustomUrlPicker', {}, { type: 'object' }), { id: 'a' }, { name: 'a' }, /"id"/],
    [
      picker('ColumnEditor'),
      [{ name: 'a', dataType: 'DECIMAL', scale: 2 }],
      [{ name: 'a', dataType: 'ODD' }],
      /Type \(it 1\) must be one of/,
    ],
  ];
  for (const [field, good, bad, problem] of cases) {
    test(JSON.stringify(field), async () => {
      const form = { properties: { it: field } };
      assert.deepEqual(await settled(form, { it: good }), { it: good });
      assert.match((await problems(form, { it: bad })).join(), problem);
    });
  }

  test('null clears a default, and only a usable empty default stays', async () => {
    const properties = {
      a: { default: 'x' },
      b: { default: '' },
      c: { default: '', enum: ['y'] },
      d: { default: null },
      e: { type: 'null' },
    };
    assert.deepEqual(await settled({ properties, required: ['e', 'nowhere'] }, { a: null }), { b: '' });
  });

  test('a required list may be empty, except in an access form', async () => {
    const form = { required: ['uses'], properties: { uses: { items: TEXT, default: [] } } };
    assert.deepEqual(await problems(form, {}), []);
    assert.deepEqual(await problems(form, {}, { resource: { id: 'port', environment: 'dev' } }), ['uses is missing']);
  });

  test('fields may be called as the properties of every object are', async () => {
    const form = JSON.parse(
      '{"properties": {"constructor": {}, "__proto__": {"default": 1}}, "required": ["constructor"]}',
    );
    assert.deepEqual(await problems(form, {}), ['constructor is missing']);
    assert.deepEqual(Object.keys(await settled(form, { constructor: 'x' })), ['constructor', '__proto__']);
  });

  test('a pattern that would run for years is broken off, in a field or in a condition', async () => {
    const pattern = '^(a+)+$';
    const answers = { it: `${'a'.repeat(60)}!` };
    await assert.rejects(
      submit({ properties: { it: { title: 'Code', pattern } } }, answers),
      /Checking Code took more than 1s/,
    );
    const form = formOf({ properties: { it: TEXT }, if: { properties: { it: { pattern } } }, then: {} }, []);
    const work = () => completeAnswers(form, answers, { asker: { groups: [], speaksForAll: true } }, new Map());
    assert.throws(() => withinTime(20)(work), /the form's conditions took more than/);
  });
});

describe('$ref', () => {
  const to = (name) => ({ $ref: `#/definitions/${name}` });
  const warningsOf = (page) => checkForm(withDefinitions(page)).map(({ path }) => path.join('.'));

  test('stands for a definition of its page, and keywords beside it win', async () => {
    const definitions = { code: { title: 'Code', pattern: '^[A-Z]+$' }, place: { properties: { code: to('code') } } };
    const form = withDefinitions([
      { definitions, properties: { from: to('place'), to: { ...to('code'), title: 'To' } } },
    ]);
    assert.deepEqual(await problems(form, { from: { code: 'x' }, to: 'y' }), [
      'Code (from) must match ^[A-Z]+$. It must be in capitals',
      'To must match ^[A-Z]+$. It must be in capitals',
    ]);
  });

  test('is reported if it leads nowhere or into itself', () => {
    const definitions = { tree: { properties: { branch: to('tree') } } };
    assert.deepEqual(warningsOf({ definitions, properties: { a: to('none'), b: to('tree') } }), [
      'properties.a.$ref',
      'properties.b.properties.branch.$ref',
    ]);
  });

  test('cannot make a small form huge', () => {
    const definitions = Array.from({ length: 10 }, (_, level) => ({ allOf: Array(10).fill(to(level + 1)) }));
    assert(JSON.stringify(withDefinitions({ definitions, ...to(0) })).length < 2e6);
  });
});

describe('derived and read-only values', () => {
  const selection = (source, property) =>
    picker('EntitySelectionPicker', {}, { 'ui:fieldName': source, 'ui:property': property });
  const properties = {
    name: { title: 'Name', 'ui:disabled': true },
    dataproduct: picker('EntityPicker'),
    identifier: picker('ComponentIdentifierPicker'),
    domain: selection('dataproduct', 'spec.domain'),
    domainName: selection('domain', 'spec.mesh.name'),
    note: TEXT,
  };

  test('with no catalog, they are guessed from references, with a warning, unless they are given', async () => {
    const { answers, warnings } = await submit(
      { properties },
      { name: 'É b - c.d', dataproduct: 'system:default/fin.cash.0', domainName: 'Finance', nmae: 1 },
    );
    assert.deepEqual(answers, {
      name: 'É b - c.d',
      dataproduct: 'system:fin.cash.0',
      identifier: 'fin.cash.0.e-b---c-d',
      domain: 'domain:fin',
      domainName: 'Finance',
    });
    assert.deepEqual(
      warnings.map(({ fix }) => fix),
      ['Add "domain" to the answers.', 'Did you mean "name"?'],
    );
  });

  test('a name that gives no identifier is refused', async () => {
    assert.match(
      (await problems({ properties }, { name: '名', dataproduct: 'system:a.b.0' })).join(),
      /needs a Latin letter/,
    );
  });

  test('an edit keeps what it does not mention, and cannot change what is read-only', async () => {
    const stored = {
      name: 'A',
      dataproduct: 'system:a.b.0',
      identifier: 'a.b.0.old',
      domain: 'domain:a',
      domainName: 'A',
      note: 'n',
    };
    const { note, ...rest } = stored;
    assert.deepEqual(await settled({ properties }, { name: 'A', note: null }, { stored }), rest);
    assert.deepEqual(await problems({ properties }, { name: 'B', identifier: 'a.b.0.b' }, { stored }), [
      'Name cannot be changed',
      'identifier cannot be changed',
    ]);
  });

  test('an edit is not stopped by a read-only answer that was never stored', async () => {
    assert.deepEqual(await settled({ properties, required: ['name'] }, { note: 'n' }, { stored: {} }), { note: 'n' });
  });

  test('a constant stays what the form says', async () => {
    const { answers, warnings } = await submit(
      { properties: { kind: { default: 'a', 'ui:widget': 'hidden' } } },
      { kind: 'b' },
    );
    assert.deepEqual([answers, warnings.map(({ code }) => code)], [{ kind: 'a' }, ['form.ignored']]);
  });
});

describe('DescriptorPicker', () => {
  const from = (source, optionsAt, optionsDisplayNameAt?) =>
    picker(
      'DescriptorPicker',
      {},
      { sourceType: source === '.' ? 'descriptor' : 'field', source, optionsAt, optionsDisplayNameAt },
    );
  const long = { name: 'Long', regions: ['EU', 'US'] };
  const descriptor = { spec: { profiles: [{ name: 'Lite' }, { name: 'Premium', terms: { long } }] } };
  const form = {
    properties: {
      profile: from('.', 'spec.profiles', 'name'),
      term: from('profile', 'terms', 'name'),
      region: from('term', 'regions'),
    },
  };

  test('options nest through lists and maps, and a caller may name one by label, key or value', async () => {
    assert.deepEqual(await settled(form, { profile: 'Premium', term: { key: 'long' }, region: 'US' }, { descriptor }), {
      profile: { label: 'Premium', key: '1', value: descriptor.spec.profiles[1] },
      term: { label: 'Long', key: 'long', value: long },
      region: { label: '1', key: '1', value: 'US' },
    });
  });

  test('its value comes from the source, whatever is sent', async () => {
    const forged = { label: 'Lite', key: '0', value: { name: 'Lite', group: 'admins' } };
    assert.deepEqual((await settled(form, { profile: forged }, { descriptor })).profile, {
      ...forged,
      value: { name: 'Lite' },
    });
    assert.deepEqual(await problems(form, { profile: 'Gold' }, { descriptor }), [
      'profile must be one of Lite, Premium',
    ]);
  });
});

describe('typing in a form', () => {
  const params = { limit: 7, to: { all: ['${{ email }}', 'x'] }, text: 'in ${{ domain }}' };
  const properties = {
    email: { default: 'a@example.com' },
    domain: picker('EntityPicker'),
    product: picker('EntityPicker', {}, { 'ui:filter': [{ fieldName: 'domain', entityPath: 'spec.domain' }] }),
    parts: { items: picker('EntityRelationsPicker', {}, { 'ui:fieldName': 'product' }) },
    terms: picker('CustomUrlPicker', {}, { 'ui:apiSpec': { retrieval: { params } } }),
  };
  const form = formOf({ properties }, []);
  const surround = (given) =>
    completeAnswers(form, given, { asker: { groups: [], speaksForAll: true } }, new Map()).around;
  const given = { domain: 'domain:a', product: 'system:a.b.0', parts: ['urn:dmb:cmp:a:b:0:c'], terms: [{ id: '1' }] };
  function sentAfter(path, value) {
    const next = changeAnswer({ form, given, complete: surround }, path, value);
    return answersToSend(form, next, surround(next));
  }

  test('a change clears what was chosen because of it, step by step', () => {
    assert.deepEqual(sentAfter(['domain'], 'domain:z'), {
      email: 'a@example.com',
      domain: 'domain:z',
      product: null,
      parts: [],
      terms: null,
    });
  });

  test('a cleared default is sent as null', () => {
    assert.deepEqual(sentAfter(['email'], ''), { ...given, email: null, terms: null });
  });

  test('dynamic fields are filled in at any depth, and skipped while they are empty', () => {
    const callFor = (answers) => customCallOf({ field: properties.terms, path: ['terms'] }, answers, 'retrieval');
    assert.deepEqual(callFor({ email: 5, domain: 'a' }).call.params, { limit: 7, to: { all: [5, 'x'] }, text: 'in a' });
    const { call, skipped } = callFor({ email: '' });
    assert.deepEqual([JSON.stringify(call.params), skipped], ['{"limit":7,"to":{"all":["x"]}}', ['email', 'domain']]);
  });
});

describe('the form itself', () => {
  const cases: [field: unknown, severity: string, text: RegExp][] = [
    [picker('EntityPickr'), 'warning', /no picker "EntityPickr".*Did you mean "EntityPicker"/],
    [{ pattern: '(' }, 'error', /no regular expression/],
    [{ enum: 'a' }, 'warning', /"enum" is ignored here Make it a list/],
    ['text', 'warning', /no mapping/],
    [picker('EntityRelationsPicker', {}, { 'ui:fieldName': 'parnet' }), 'warning', /Did you mean "parent"/],
    [
      picker('EntitySelectionPicker', {}, { 'ui:fieldName': 'parent', 'ui:property': 'a', mapTo: {} }),
      'error',
      /does not go with/,
    ],
    [
      picker(
        'CustomUrlPicker',
        {},
        { 'ui:apiSpec': { retrieval: {} }, 'ui:fieldsToSave': ['id'], 'ui:displayFields': ['name'] },
      ),
      'error',
      /displayed but not saved/,
    ],
  ];
  for (const [field, severity, text] of cases) {
    test(`reports ${JSON.stringify(field)}`, () => {
      const [finding, ...others] = checkForm([{ properties: { parent: TEXT, it: field } }]);
      assert.deepEqual([finding.severity, finding.path.slice(0, 3), others], [severity, [0, 'properties', 'it'], []]);
      assert.match(`${finding.message} ${finding.fix}`, text);
    });
  }

  test('no form and no answers, however odd, cause anything but findings', async () => {
    const keywords = [
      'type',
      'default',
      'enum',
      'oneOf',
      'required',
      'items',
      'allOf',
      'if',
      'then',
      'dependencies',
      'pattern',
      'format',
      'const',
      'ui:options',
      'ui:filter',
      'ui:fieldName',
      'ui:apiSpec',
      'mapTo',
      'source',
      'optionsAt',
      'validation',
      'toString',
      'a',
    ];
    const { field, any } = fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('a', 'b', 'array', 'object', '', '(', 'user:a', 1, true, null),
        fc.array(tie('any'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom(...keywords), tie('any'), { maxKeys: 4 }),
      ),
      field: fc
        .tuple(
          fc.dictionary(fc.constantFrom(...keywords), tie('any'), { maxKeys: 5 }),
          fc.option(fc.constantFrom(...pickerNames), { freq: 2 }),
        )
        .map(([rest, name]) => ({ ...rest, 'ui:field': name })),
    }));
    const property = fc.asyncProperty(
      field,
      fc.record({ a: field, b: field }),
      fc.record({ a: any, b: any }),
      async (page: object, properties, answers) => {
        checkForm({ ...page, properties });
        await submit({ ...page, properties }, answers).catch((error) => assert(error instanceof InputError, error));
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 300 });
  });

  test('real forms have no error, and their defaults pass their own checks', needsCorpus, async () => {
    const forms = corpusForms();
    assert(forms.length >= 50);
    for (const { name, parameters } of forms) {
      assert.deepEqual(
        checkForm(parameters).filter(({ severity }) => severity === 'error'),
        [],
        name,
      );
      assert.deepEqual(
        (await problems(parameters, {})).filter(
          (message) => !/is missing$|worked out$|fewer than 1 items$/.test(message),
        ),
        [],
        name,
      );
    }
  });
});
