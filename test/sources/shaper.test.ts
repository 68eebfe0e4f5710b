import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { defaultLimits } from '../../core/limits.js';
import { inputOf, scriptOf } from '../../core/shaper/constraints.js';
import { addMapping, addType } from '../../core/shaper/editModel.js';
import { judgeQuickly } from '../../core/shaper/judgeQuickly.js';
import { EMPTY_MODEL } from '../../core/shaper/model.js';
import { parsePredicate } from '../../core/shaper/predicate.js';
import { readType } from '../../core/shaper/readDefinition.js';
import { NumberLiteral } from '../../core/yaml/data.js';
import { writeJson } from '../../core/yaml/json.js';
import { describeFolder, readFolder } from '../../sources/catalog/localFolder.js';
import { checkFiles } from '../../sources/checkFiles.js';
import { openCueEngine } from '../../sources/governance/openCueEngine.js';
import { brokenConstraints } from '../../sources/shaper/checkConstraints.js';
import { filterInstances } from '../../sources/shaper/filterInstances.js';
import { openDerivation } from '../../sources/shaper/openDerivation.js';
import { openEvaluator } from '../../sources/shaper/openEvaluator.js';
import { readShaperFiles } from '../../sources/shaper/readShaperFiles.js';
import { newFile } from '../support/backends.js';
import { corpusFiles, needsCorpus } from '../support/corpus.js';
import { attribute, mapping } from '../support/shaper.js';

const cue = openCueEngine(defaultLimits);
const evaluator = openEvaluator({ ...defaultLimits, expressionTime: 30_000 });
const schema = [
  attribute('name'),
  attribute('note', 'String', { mode: 'Nullable' }),
  attribute('big', 'Long'),
  attribute('share', 'Double'),
  attribute('open', 'Bool'),
  attribute('at', 'Timestamp'),
  attribute('size', 'Struct', { attributeTypes: [attribute('rows', 'Integer')] }),
  attribute('columns', 'Struct', { mode: 'Repeated', attributeTypes: [attribute('name')] }),
];
const model = addType(EMPTY_MODEL, readType({ name: 'Port', traits: ['MappingSource'], schema }));
const instance = (id, values) => ({ id, typeName: 'Port', values });
const orders = instance('orders', {
  name: 'All Orders',
  note: null,
  big: new NumberLiteral('9007199254740993'),
  share: 2,
  open: true,
  at: '2026-01-01T01:00:00+02:00',
  size: { rows: 7 },
  columns: [{ name: 'id' }, { name: 'total' }],
});
const staff = instance('staff', {
  name: "O'Neil",
  note: 'HR',
  big: new NumberLiteral('9007199254740992'),
  share: 0.5,
  open: false,
  at: '2026-01-01T00:00:00Z',
  size: { rows: 500 },
  columns: [],
});

async function evaluate(expression, kind, more = {}, using = evaluator) {
  const target = readType({ name: 'Out', traits: ['MappingTarget'], schema: [attribute('it', kind, more)] });
  const whole = addMapping(addType(model, target), mapping('m/Port/Out', { it: expression }));
  const [{ values }] = await openDerivation({ model: whole, evaluator: using }, { rootIds: new Set() })(orders);
  return writeJson(values.it);
}

for (const [expression, kind, expected, more] of [
  [`source.get('name') += '/' += "raw"`, 'String', '"All Orders/raw"'],
  [`source.get('size/rows') + 10`, 'Integer', '17'],
  [`source.size.rows * 2 - -1 += 'x' += 1 + 1`, 'String', '"15x2"'],
  [`source.get('big') + 1`, 'Long', '9007199254740994'],
  [`7 / 2 += ' ' += 4 div 2 += ' ' += 7 mod 4 += ' ' += source.get('share')`, 'String', '"3.5 2.0 3 2.0"'],
  [`'1' + '2'`, 'Integer', '3'],
  [`'a' += source.get('note') += 'it\\'s'`, 'String', `"ait's"`],
  [`empty source.get('note') and not (1 ge 2) ? 'none' : 'some'`, 'String', '"none"'],
  [`source.get('share') == 2 && 'a' lt 'b'`, 'Bool', 'true'],
  [`source.get('name').toLowerCase().replace(' ', '_').substring(0, 5)`, 'String', '"all_o"'],
  [`String.join(',', source.get('columns/name'))`, 'String', '"id,total"'],
  [
    `source.columns.stream().filter(c -> c.name != 'id').map(c -> c.name).toList()`,
    'String',
    '["total"]',
    { mode: 'Repeated' },
  ],
  [[`'a'`, `source.columns[0]['name']`], 'String', '["a","id"]', { mode: 'Repeated' }],
  [{ n: `source.columns.size()` }, 'Struct', '{"n":2}', { attributeTypes: [attribute('n', 'Integer')] }],
  [`'/a//b//'.split('/')`, 'String', '["","a","","b"]', { mode: 'Repeated' }],
  [`source.get('at')`, 'Timestamp', '"2026-01-01T01:00:00+02:00"'],
  [`source.get('note')`, 'String', 'null', { mode: 'Nullable' }],
  [`source.get('note')`, 'String', /gives no Out: it is missing/],
  [`source.get('nmae')`, 'String', /mapper\.it: there is no attribute nmae, only name, note/],
  [`source.get('name') + 'x'`, 'String', /is no number\. To join texts, use \+=/],
  [`raw`, 'String', /raw is neither source nor an alias/],
  [`source.get('name').constructor('x')`, 'String', /no method constructor/],
  [`1 / 0`, 'Double', /divides by zero/],
  [`source.get('big')`, 'Integer', /fits 32 bits/],
  [`source.get('name'`, 'String', /mapper\.it: expected "\)" at character 18, but the text ends/],
  [`a = 1`, 'String', /expected an operator or the end at character 3/],
  ['('.repeat(5000), 'String', /nested more than 100/],
  [undefined, 'String', /mapper\.it is missing/],
]) {
  test(`the mapper ${JSON.stringify(expression)?.slice(0, 90)}`, async () => {
    if (typeof expected === 'string') assert.equal(await evaluate(expression, kind, more), expected);
    else await assert.rejects(evaluate(expression, kind, more), expected);
  });
}

test('an expression that runs away is stopped', async () => {
  const impatient = openEvaluator({ ...defaultLimits, expressionTime: 100 });
  const endless = `'a'.repeat(60).matches('(a+)+b')`;
  await assert.rejects(evaluate(endless, 'Bool', {}, impatient), /limits\.expressionTime/);
});

for (const [query, expected] of [
  ['', ['orders', 'staff']],
  [`size / rows > 100 AND note <> 'IT'`, ['staff']],
  [`note <> 'HR'`, []],
  [`open = true OR share < 1 AND name = 'nobody'`, ['orders']],
  [`(open = true OR share < 1) AND name = 'O''Neil'`, ['staff']],
  [`open <> true`, ['staff']],
  [`big = 9007199254740993`, ['orders']],
  [`at < '2026-01-01T00:00:00Z'`, ['orders']],
  [`columns/name = 'total'`, ['orders']],
  [`name LIKE 'l+ Ord'`, ['orders']],
  [`name LIKE 'All%'`, []],
  [`name = 'all orders'`, []],
  [`name LIKE '('`, /Invalid search predicate: the regular expression/],
  [`nmae = 'a'`, /Invalid search predicate: there is no attribute nmae\. Did you mean name/],
  [`name > 'a'`, /is for numbers and times/],
  [`share = 'a'`, /must be compared with a number/],
  [`1 < share`, /expected an attribute's name at character 1/],
  [`name IN ('a')`, /expected one of = <>/],
]) {
  test(`the search ${query}`, async () => {
    const search = async () =>
      filterInstances({ model, evaluator }, [orders, staff], { typeName: 'Port', predicate: parsePredicate(query) });
    if (Array.isArray(expected))
      assert.deepEqual(
        (await search()).map(({ id }) => id),
        expected,
      );
    else await assert.rejects(search, expected);
  });
}

test('where a constraint is judged without cue, cue agrees', async () => {
  const bounds = ['>=1', '< 10', '(> 0 | < 5) & < 5', '>0 & <5 | >=10', '>1.5', '<=-1', '>= -1 & <=0.5'];
  const cases = [
    ['Integer', [...bounds, '1 | 5', '!=5', '!=0 & (1 | -1 | >9)'], [-1, 0, 1, 2, 5, 10]],
    ['Double', bounds, [-1, 0, 0.5, 1.5, 5, 1e21, 1e-7]],
    ['String', ['"a" | "b c"', '!=""', '!="a" & !="b c"'], ['', 'a', 'b c', 'A']],
  ].flatMap(([kind, expressions, values]) =>
    expressions.flatMap((expression) => values.map((value) => ({ kind, expression, value }))),
  );
  const rulings = await cue.rule(
    cases.map((it) => ({ script: scriptOf(it, 'v'), input: { v: inputOf(it, it.value) } })),
  );
  assert.deepEqual(
    cases.map((it) => ({ ...it, holds: judgeQuickly(it, it.value) })),
    cases.map((it, index) => ({ ...it, holds: rulings[index].violations.length === 0 })),
  );
  for (const expression of ['=~"a"', '<-1', '1 + 1', '*1 | 2', '010', '1K', '>=1 &']) {
    assert.equal(judgeQuickly({ kind: 'Integer', expression }, 1), undefined, expression);
  }
});

const TEXTS = ['', 'a', 'raw-1', 'Raw', 'a.b', 'a/b', '12', '-', ']'];

for (const [constraints, needsCue, texts = TEXTS] of [
  ['=~"^[a-z][a-z0-9-]*$" & strings.MaxRunes(3)', false],
  ['=~"^[a-z0-9]([a-z0-9-]*[a-z0-9])?$" | ""', false],
  [String.raw`!~"^(raw|\\d{2})" & =~ "\\.|^[\\w-]+$"`, false],
  ['strings.MinRunes(2) & strings.MaxRunes(3)', false, ['a', '😀', '😀😀😀', 'abcd']],
  ['=~"^.$"', true, ['😀', '\r', '\n']],
  ['=~"^[[:alpha:]]+$"', true],
  ['=~"^[]a]$"', true],
  ['=~"(?i)^raw"', true],
  ['=~"^([a-z]+-?)*$"', true, ['a'.repeat(60), `${'a'.repeat(60)}!`]],
  ['strings.HasPrefix("a")', true],
]) {
  test(`${constraints} gets cue's verdict ${needsCue ? 'from' : 'without'} a run of it`, async () => {
    const type = readType({ name: 'T', schema: [attribute('v', 'String', { constraints })] });
    const asked = [];
    const watched = { rule: (cases) => (asked.push(...cases), cue.rule(cases)) };
    const broken = await brokenConstraints(
      { model: addType(EMPTY_MODEL, type), cue: watched, evaluator },
      texts.map((v) => ({ typeName: 'T', values: { v } })),
    );
    const script = scriptOf({ kind: 'String', expression: constraints }, 'value');
    const rulings = await cue.rule(texts.map((value) => ({ script, input: { value } })));
    assert.deepEqual(
      broken.map((findings) => findings.length > 0),
      rulings.map(({ violations }) => violations.length > 0),
    );
    assert.equal(asked.length, needsCue ? texts.length : 0);
  });
}

test('check reads a model and its instances, and names the line of each fault', async () => {
  const file = newFile(
    'model.yaml',
    `name: Port
schema:
  - { name: days, typeName: Integer, constraints: '>=1' }
---
{ name: Child, fatherName: Elsewhere, schema: [] }
---
entityTypeName: Port
values:
  days: 0
---
entityTipes: []`,
  );
  const findings = await checkFiles([file], { types: [], cue });
  assert.deepEqual(findings.map(({ severity, code, line }) => `${line} ${severity} ${code}`).sort(), [
    '11 error shaper.unknown-document',
    '5 warning shaper.unknown-name',
    '9 error shaper.constraint',
  ]);
});

test('check finds no error in real files but their deliberate duplicates', needsCorpus, async () => {
  for (const file of ['shaper/example', 'shaper/requests'].flatMap((folder) => corpusFiles(folder))) {
    const errors = (await checkFiles([file], { types: [], cue })).filter(({ severity }) => severity === 'error');
    const hasDuplicates = /should give an error|wrong_bulk/.test(readFileSync(file, 'utf8'));
    assert.equal(errors.length > 0, hasDuplicates, file);
    for (const { message } of errors) assert.match(message, /has been already defined/);
  }
});

test('offline, specific is derived if the model is given, and else a warning says that it is not', async () => {
  const alone = await checkFiles(['examples/shaper'], { types: [] });
  assert.deepEqual(
    alone.map(({ code }) => code),
    Array(2).fill('types.shaper-not-derived'),
  );

  const texts = ['company/segments', 'shaper'].map((name) =>
    readFileSync(`examples/${name}/catalog-info.yaml`, 'utf8'),
  );
  const folder = await readFolder(newFile('catalog-info.yaml', texts.join('---\n')));
  const describe = (shaper) => describeFolder(folder, { environment: 'qa', types: [], shaper });
  const bare = await describe();
  assert.deepEqual(
    bare.findings.map(({ severity, code }) => `${severity} ${code}`),
    ['warning types.shaper-not-derived', 'warning types.shaper-not-derived'],
  );
  const { descriptor, findings } = await describe({
    ...(await readShaperFiles(['examples/shaper/model.yaml'], cue)),
    evaluator,
  });
  assert.deepEqual(findings, []);
  assert.deepEqual(descriptor.components[0].fields.specific, {
    view: 'best_offers',
    query: 'SELECT item, discount FROM offers WHERE discount >= 10',
  });
});
