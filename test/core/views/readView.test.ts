import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { completeView } from '../../../core/views/completeView.js';
import { DEFAULT_TEXTS, defaultIncludes } from '../../../core/views/defaultViews.js';
import { viewJsonSchema } from '../../../core/views/language.js';
import { findCycle } from '../../../core/views/lookUp.js';
import { readView } from '../../../core/views/readView.js';

for (const [node, severity, pattern] of [
  ['just text', 'error', /is a mapping, not text/],
  ['{ type: string, label: a\0b }', 'error', /holds a NUL/],
  ['{ type: Card }', 'error', /Did you mean "card"/],
  ['{ label: Name }', 'error', /has no type/],
  ['{ type: strnig }', 'error', /Did you mean "string"/],
  ['{ type: hologram, depth: 3 }', 'warning', /no component "hologram"/],
  ['{ type: chart }', 'warning', /no component "chart"/],
  ['{ type: subtitle }', 'warning', /no component "subtitle"/],
  ['{ type: string, lable: Name }', 'warning', /Did you mean "label"/],
  ['{ type: string, path: [a] }', 'error', /path must be string/],
  ['{ type: string, path: a..b }', 'error', /is no path/],
  [`{ type: string, path: '{{ a }}' }`, 'error', /use "value"/],
  ['{ type: string, value: { { name } } }', 'error', /quotes/],
  [`{ type: string, value: '{{ name' }`, 'error', /never closed/],
  [`{ type: string, value: '{{ name | uper }}' }`, 'error', /Did you mean "upper"/],
  [`{ type: string, value: '{{ name.at(0) }}' }`, 'error', /unexpected "\("/],
  [`{ type: string, value: '{% if a %}' }`, 'error', /showWhen/],
  ['{ type: string, showWhen: a = 1 }', 'error', /unexpected "="/],
  [`{ type: string, showWhen: '${'('.repeat(1001)}' }`, 'error', /at most 1000/],
  [`{ type: link, href: 'JavaScript:alert(1)' }`, 'error', /cannot link/],
  ['{ type: sequence, path: a }', 'error', /has no children/],
  ['{ type: card, children: text }', 'error', /children must be array/],
  ['{ type: include }', 'error', /names no page/],
  ['{ include: builder_sistem }', 'error', /Did you mean "builder_system"/],
  ['{ type: table, children: [{ type: new_root, path: a, children: [] }] }', 'warning', /single column/],
]) {
  test(`a fault is named with its line: ${JSON.stringify(node.slice(0, 60))}`, () => {
    const { findings } = readView(`- type: card\n  children:\n    - ${node}`);
    assert.deepEqual(
      findings.map((it) => [it.line, it.severity]),
      [[3, severity]],
    );
    assert.match(`${findings[0].message} ${findings[0].fix}`, pattern);
  });
}

test('all faults are reported, and a view must be a list', () => {
  const linesOf = (text) => readView(text).findings.map(({ line }) => line);
  assert.deepEqual(linesOf('- type: tabel\n- label: a\n  children:\n    - include: x'), [1, 2, 4]);
  assert.deepEqual(linesOf('\ntype: string'), [2]);
});

test('the defaults and the example have no finding and no cycle, and fit the JSON Schema', () => {
  const validate = new Ajv({ strict: false }).compile(viewJsonSchema);
  for (const text of [
    ...Object.values(DEFAULT_TEXTS),
    readFileSync('examples/views/marketplace_system.yaml', 'utf8'),
  ]) {
    assert.deepEqual(readView(text).findings, []);
    assert(validate(parse(text)), text);
  }
  assert.equal(findCycle(defaultIncludes()), undefined);
  assert(!validate([{ type: 'card', children: [{ type: 'string', href: 'a' }] }]));
});

test('a cycle is found that only an entity with both a type and a template would meet', () => {
  const views = [
    { page: 'builder_system', typeId: 'a', templateId: '', includes: ['builder_component'] },
    { page: 'builder_component', typeId: '', templateId: 't', includes: ['builder_system'] },
  ];
  assert.deepEqual(findCycle(views), [...views, views[0]]);
  assert.equal(findCycle([views[0], { ...views[1], typeId: 'b' }]), undefined);
});

for (const [typed, expected] of [
  ['- ', ['type', 'include']],
  ['- type: gr', ['group', 'grid', 'grid_sequence', 'component_diagram']],
  ['- type: grid', []],
  ['- type: link\n  h', ['hideWhen', 'href', 'showWhen', 'path']],
  ['- type: card\n  children:\n    - type: string\n  ch', []],
  ['- type: card\n  children:\n    - { type: string, st', ['style']],
  ['- include: builder_s', ['builder_system', 'builder_system_general']],
  ['- type: string\n  path: na', ['name', 'metadata.name']],
  ['- type: string\n  value: "{{ la', []],
]) {
  test(`it completes ${JSON.stringify(typed)}`, () => {
    const { suggestions } = completeView(typed, typed.length, ['metadata.name', 'name', 'kind']);
    assert.deepEqual(
      suggestions.map(({ label }) => label),
      expected,
    );
  });
}
