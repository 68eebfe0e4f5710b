import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { findProgram } from '../../clients/programs/findProgram.js';
import { defaultLimits } from '../../core/limits.js';
import { writeJson } from '../../core/yaml/json.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import { openCueEngine } from '../../sources/governance/openCueEngine.js';
import { writeFiles } from '../support/entities.js';

const program = await findProgram('cue');
const engine = openCueEngine(defaultLimits);
const data = (yaml) => readOneYaml(yaml).document.value;
const GONE = `original: components: [...]
current: components: [...]
_gone: [for o in original.components if len([for c in current.components if c.id == o.id {c}]) == 0 {o.id}]
_ok: len(_gone) & <=0`;

const CASES = [
  ['name: string', '{}', 'name is missing, and must be text'],
  ['name!: string', '{}', 'name is missing, and must be text'],
  ['name?: string', 'name: null', 'name is null, but must be text'],
  ['tags: [...string], k: "fixed", m: *"a" | "b"', '{}'],
  ['n: [...], _c: len(n) & <=1', 'n: [1, 2]', 'The check _c fails: it comes to 2, but must be at most 1'],
  ['n: {}, _c: n.missing & <=1', 'n: {}'],
  ['n: {}, c: n.missing & <=1', 'n: {}', 'The field missing is missing, which c needs'],
  ['#A: {a: int}, x: #A', 'x: {a: 1, b: 2}', 'x.b is not allowed here'],
  ['#A: {a: int}\n#A', '{a: 1, b: 2}', 'b is not allowed here'],
  ['v: float', 'v: 1', 'v is 1, but must be a number with a decimal point'],
  ['v: float', 'v: 1.0'],
  ['"__d": false', '__d: true', '__d is true, but must be false'],
  ['_d: false', '_d: true'],
  ['v: =~"^a{,3}$"', 'v: aa', 'v is "aa", but must be text that matches the pattern "^a{,3}$"'],
  ['kind!: "a" | "b" | "c"', 'kind: "x and y"', 'kind is "x and y", but must be "a", "b" or "c"'],
  ['import "strings"\nd: strings.MinRunes(3)', 'd: a', 'd is "a", but must be text of at least 3 characters'],
  ['l: [string, ...string]', 'l: []', 'l is [], but must be a list of 1 or more items'],
  ['n: [...], _c: len(n) & >0', 'n: [1]'],
  ['a: string\nif a == "x" {_|_}', 'a: x', 'Line 2 of the policy forbids this'],
  ['// Why.\npackage generic_dp\n\n[string]: int', '"a.b": x', '["a.b"] is "x", but must be a whole number'],
  ['a: string', String.raw`a: "😀 \\(b) \\ud800 \n"`],
  ['c: {kind: "a", n: <3} | {kind: "b"}', 'c: {kind: a, n: 5}', 'c.n is 5, but must be less than 3'],
  ['n: int, ok: true & (n > 3)', 'n: 1', 'The check ok fails'],
  [GONE, '{}'],
  [
    GONE,
    '{original: {components: [{id: a}, {id: b}]}, current: {components: [{id: b}]}}',
    'The check _ok must find nothing, but finds "a"',
  ],
];

test('each behaviour of CUE gives its verdict, in plain words', async () => {
  const rulings = await engine.rule(CASES.map(([script, input]) => ({ script, input: data(input) })));
  assert.deepEqual(
    rulings.map(({ violations, error }, at) => [
      CASES[at][0],
      error ?? violations.map(({ message }) => message).join('; '),
    ]),
    CASES.map(([script, , message = '']) => [script, message]),
  );
});

test('batching never changes a verdict', async () => {
  const value = fc.constantFrom('x', 'aa', 1, 2.5, null, true, [], [1, 2], ['s'], {}, { a: 1 }, { a: 1, b: 2 });
  const input = fc.dictionary(fc.constantFrom('name', 'n', 'x', 'v', 'a', 'l', 'd', 'kind'), value, { maxKeys: 5 });
  const inputs = fc.sample(input, { seed: 5, numRuns: 10 }).map((it) => ({ ...it }));
  const cases = [
    ...CASES.map(([script, given]) => ({ script, input: data(given) })),
    ...[...new Set(CASES.map(([script]) => script))].flatMap((script) => inputs.map((it) => ({ script, input: it }))),
  ];
  const alone = cases.map(({ script, input }) => {
    const cwd = writeFiles({ 'policy.cue': script, 'input.json': writeJson(input) });
    return spawnSync(program, ['vet', '-c', 'policy.cue', 'input.json'], { cwd }).status === 0;
  });
  const batched = (await openCueEngine(defaultLimits).rule(cases)).map(({ violations }) => violations.length === 0);
  assert.deepEqual(batched, alone);
  assert(alone.filter(Boolean).length > 30 && alone.filter((it) => !it).length > 30);
});

test("a violation names the component, the field, the value, what was wanted, and the author's advice", async () => {
  const script = 'components: [...{\n  // Keep data in Europe.\n  specific: region!: =~"^eu-"\n}]';
  const input = {
    components: [
      { id: 'good', specific: { region: 'eu-1' } },
      { id: 'bad', specific: { region: 'us-1' } },
    ],
  };
  const [{ violations }] = await engine.rule([{ script, input }]);
  const { component, field, found, wanted, fix } = violations[0];
  assert.deepEqual(
    [violations.length, component, field, found, wanted, fix],
    [1, 'bad', 'specific.region', '"us-1"', 'text that matches the pattern "^eu-"', 'Keep data in Europe.'],
  );
});

for (const [script, line, pattern] of [
  ['a: 1\nb: =~"\\."', 2, /unknown escape/],
  ['import "list"\n\n_c: n & <=1', 3, /reference "n" not found/],
  ['a: 1\n}\n"p1": q0: {', 2, /expected/],
  ['import "strings"\nname: strings.MinLength(3)', 2, /non-function/],
  ['name: =~"^(?!tmp)"', 1, /invalid regexp/],
  ['// Nothing', 1, /is empty/],
  ['import "tool/file"', 1, /cannot use the package "tool\/file"/],
  ['\nimport (\n"list"\nx "example.test/rules"\n)', 5, /cannot use the package "example.test\/rules"/],
  ['@extern(embed)\npackage x\na: _ @embed(file="inputs.cue")', 1, /cannot use @extern/],
]) {
  test(`a script is refused: ${pattern}`, async () => {
    const [finding] = await engine.compile(script);
    assert.match(finding.message, pattern);
    assert.equal(finding.line, line);
  });
}

test('unused imports are no fault, in any layout', async () => {
  for (const script of [
    'import "strings"\na: 1',
    '\uFEFFpackage p\r\n\r\nimport ( // "x"\r\n\t"strings"\r\n\tl "list"\r\n)\r\na: 1',
    'import "list" // why\na: 1',
  ]) {
    assert.deepEqual(await engine.compile(script), []);
    const rulings = await engine.rule([1, 2].map((a) => ({ script, input: { a } })));
    assert.deepEqual(
      rulings.map(({ violations }) => violations.length),
      [0, 1],
    );
  }
});

test('a policy is stopped at its limits, and the others go on', async () => {
  const slow = 'import "list"\nx: len([for a in list.Range(0, 9999, 1) for b in list.Range(0, 9999, 1) if a < 0 {a}])';
  const greedy = 'import "strings"\nx: strings.Repeat("0123456789", 300000000)';
  const cases = [slow, greedy, 'a: 1'].flatMap((script) => [1, 2, 3].map((a) => ({ script, input: { a } })));
  const rulings = await openCueEngine({ policyTime: 3000, policyMemorySize: 2 ** 30 }).rule(cases);
  assert.deepEqual(
    rulings.map(({ error, violations }) => violations?.length ?? /limits\.(\w+)/.exec(error)?.[1]),
    [...Array(3).fill('policyTime'), ...Array(3).fill('policyMemorySize'), 0, 1, 1],
  );
});
