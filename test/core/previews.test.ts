import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planAsMarkdown } from '../../cli/render/planAsMarkdown.js';
import { hazardsOf } from '../../core/provisioning/hazards.js';
import { exactDropsOf, previewOf, warningsOf } from '../../core/provisioning/previewOf.js';
import { redactorOf } from '../../core/redact.js';

const redact = redactorOf(['hunter2']);
const read = (given, options = {}) => previewOf(given, { redact, previews: 1, willRun: true, ...options });
const harmless = (length) => Array.from({ length }, (_, at) => ({ statement: `CREATE TABLE t${at} ()`, hazards: [] }));
const DROP = { statement: 'DROP TABLE old', hazards: ['destroys-data'], drops: ['table old'] };

function planOf(preview) {
  return {
    id: 'p1',
    status: 'ready',
    operation: 'deploy',
    product: 'shop',
    environment: 'qa',
    removeData: false,
    changes: [],
    steps: [{ componentId: 'store', action: 'update', changes: [], preview }],
    verdicts: [],
    findings: [],
    consequences: { changes: [], products: [], holders: [] },
  };
}

test('a preview is read whatever its fields hold, and what is in doubt counts as a hazard', () => {
  const steps = [
    'VACUUM',
    {
      statement: 'A\u001b[8m\r\nB',
      hazards: ['eats-disk', 'blocks-readers'],
      table: { name: 't', rows: -1 },
      note: null,
    },
    { hazards: null, violations: 'many', dependents: [{ name: 'view v', notify: 'user:ann' }] },
  ];
  const dependents = [{ name: 'view v', owner: '(unknown)', notify: ['user:ann'], breaks: true }];

  assert.deepEqual(JSON.parse(JSON.stringify(read({ steps }))), {
    summary: '3 statements',
    steps: [
      { statement: 'VACUUM', hazards: [] },
      {
        statement: 'A\uFFFD[8m\nB',
        hazards: ['blocks-readers'],
        note: 'Unknown hazards: eats-disk.',
        table: { name: 't' },
      },
      { statement: '(no statement)', hazards: ['breaks-dependents'], dependents },
    ],
    hazards: ['breaks-dependents', 'blocks-readers'],
    drops: [],
    dependents,
  });
});

test('secrets are hidden everywhere, but the adapter gets its own names back', () => {
  const dependents = [
    { name: 'view hunter2', owner: 'hunter2', notify: ['hunter2'], breaks: true },
    { name: 'view safe', owner: 'ann', breaks: false },
  ];
  const step = {
    statement: 'hunter2',
    note: 'hunter2',
    table: { name: 'hunter2' },
    drops: ['table hunter2'],
    dependents,
  };
  const warnings = [{ message: 'hunter2', field: 'hunter2', solution: 'hunter2' }];
  const given = { summary: 'hunter2', text: 'hunter2', steps: [step], warnings };

  assert.doesNotMatch(JSON.stringify([read(given), warningsOf(given, redact)]), /hunter2/);
  assert.deepEqual(exactDropsOf(given), ['table hunter2', 'view hunter2']);
});

test('where room is short, hazardous statements stay, and no drop is lost', () => {
  const { steps, omitted } = read({ steps: [...harmless(500), DROP] }, { previews: 2000 });
  assert.deepEqual([steps.at(-1).statement, steps.length + omitted], [DROP.statement, 501]);

  const many = Array.from({ length: 500 }, (_, at) => ({ ...DROP, drops: [`table t${at}`] }));
  const blocking = { statement: 'LOCK t', hazards: ['blocks-readers'] };
  const crowded = read({ steps: [...many, blocking] }, { previews: 2000 });
  assert.deepEqual([crowded.drops.length, crowded.hazards], [500, ['destroys-data', 'blocks-readers']]);
  assert.match(read({ steps: ['x'.repeat(50_000)] }).steps[0].note, /cut short/);
});

const cases = [
  { what: 'no preview', step: { action: 'remove' }, hazards: ['destroys-data'] },
  {
    what: 'a preview without steps',
    step: { action: 'update', preview: { summary: 's' } },
    hazards: ['destroys-data'],
  },
  { what: 'only the new adapter', step: { action: 'replace', preview: { steps: [] } }, hazards: ['destroys-data'] },
  { what: 'an empty list of steps', step: { action: 'remove', preview: { steps: [] } }, hazards: [] },
  { what: 'an unchanged component', step: { action: 'unchanged' }, hazards: [] },
];
for (const { what, step, hazards } of cases) {
  test(`a plan that may remove data, with ${what}, has ${hazards[0] ?? 'no hazard'}`, () => {
    const found = hazardsOf({ steps: [step], removeData: true });

    assert.deepEqual(
      found.map(({ hazard }) => hazard),
      hazards,
    );
  });
}

test('no statement can leave its block in a comment', () => {
  const statement = "SELECT '\n```\n</details>\r# @everyone\n/close\n'";

  const comment = planAsMarkdown(planOf(read({ steps: [{ statement }] })));

  const block = comment.split('**store**\n\n')[1];
  assert.deepEqual(
    block.split(/[\r\n]/).filter((line) => !line.startsWith('    ')),
    [],
  );
});

test('a comment fits its host, keeps what is hazardous, and says what it leaves out', () => {
  const comment = planAsMarkdown(planOf(read({ steps: [...harmless(5000), DROP] })));
  assert(comment.length < 65_536);
  assert.match(comment, /\| table old \|[^]*DROP TABLE old[^]*\d+ more statements are left out/);

  const drops = Array.from({ length: 3000 }, (_, at) => `column ${'*'.repeat(200)}.c${at}`);
  const crowded = planAsMarkdown(planOf(read({ steps: [{ ...DROP, drops }] })));
  assert(crowded.length < 65_536);
  assert.match(crowded, /and \d+ more\n\nAll of them are listed by/);
});
