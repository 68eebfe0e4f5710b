// Whatever a reader is given, it answers with a value or with an error of ours. FUZZ_RUNS=100000 searches for longer.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Script } from 'node:vm';
import fc from 'fast-check';
import { outlineJson } from '../../clients/rdf/threads/outlineJson.js';
import { buildDescriptor } from '../../core/catalog/buildDescriptor.js';
import { checkEnvelope, entityOf } from '../../core/catalog/entity.js';
import { parseFilter, parsePredicate } from '../../core/catalog/filter.js';
import { fieldsOf, searchVectorOf } from '../../core/catalog/indexEntity.js';
import { landscapeOf } from '../../core/catalog/landscape.js';
import { formatTarget, parseTarget, repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import { nameIn, parseRef, urnOf } from '../../core/catalog/refs.js';
import { amountOf } from '../../core/contracts/amounts.js';
import { columnsOf } from '../../core/contracts/columnsOf.js';
import { conform } from '../../core/contracts/conform.js';
import { diffComponents } from '../../core/contracts/diffPorts.js';
import { fromDcs } from '../../core/contracts/fromDcs.js';
import { componentOfOdcs, odcsOfComponent } from '../../core/contracts/odcs.js';
import { descriptorOfOdps, odpsOf } from '../../core/contracts/odps.js';
import { descriptorOf } from '../../core/descriptors/descriptor.js';
import { readDescriptor } from '../../core/descriptors/readDescriptor.js';
import { ExpectedError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { readColumns } from '../../core/forms/columns/readColumns.js';
import { readPages } from '../../core/forms/readPages.js';
import { explainFaults } from '../../core/governance/cue/explainFaults.js';
import { readFaults } from '../../core/governance/cue/readFaults.js';
import { splitScript } from '../../core/governance/cue/splitScript.js';
import { readRecord } from '../../core/governance/records.js';
import { isSchedule } from '../../core/governance/rules.js';
import { nextTime } from '../../core/graph/quartz.js';
import { limitedTo, readQuery } from '../../core/graph/readQuery.js';
import { iri, literal, termsIn } from '../../core/graph/triples.js';
import { readDeployment } from '../../core/imports/readDeployment.js';
import { readGrants } from '../../core/imports/readGrants.js';
import { readPolicy } from '../../core/imports/readPolicy.js';
import { recordsIn } from '../../core/imports/records.js';
import { defaultLimits as limits } from '../../core/limits.js';
import { listingsOf } from '../../core/marketplace/listingsOf.js';
import { formatDuration, parseDuration, parseSize } from '../../core/quantities.js';
import { readUpdates, withUpdate } from '../../core/reverse/updates.js';
import { matches } from '../../core/scim/matches.js';
import { parseFilter as parseScimFilter } from '../../core/scim/parseFilter.js';
import { patched } from '../../core/scim/patch.js';
import { compileExpression } from '../../core/shaper/compileExpression.js';
import { judgeQuickly } from '../../core/shaper/judgeQuickly.js';
import { parsePath } from '../../core/shaper/parsePath.js';
import { parsePredicate as parseSearch } from '../../core/shaper/predicate.js';
import { readMapping, readType } from '../../core/shaper/readDefinition.js';
import { checkEntity } from '../../core/types/checkEntity.js';
import { parseUrn } from '../../core/urn.js';
import { drawView } from '../../core/views/drawView.js';
import { parseCondition } from '../../core/views/expressions.js';
import { readView } from '../../core/views/readView.js';
import { isMapping, toPlain } from '../../core/yaml/data.js';
import { excessOfText } from '../../core/yaml/documentLimits.js';
import { readJson, writeJson } from '../../core/yaml/json.js';
import { readLazily } from '../../core/yaml/readLazily.js';
import { readQuickly } from '../../core/yaml/readQuickly.js';
import { readOneYaml, readYaml } from '../../core/yaml/readYaml.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { openBackup } from '../../services/backup/openBackup.js';
import { newFolder } from '../support/backends.js';
import { garbled, reshaped } from './garbled.js';

const { FUZZ_RUNS } = process.env;
const options = FUZZ_RUNS ? { numRuns: Number(FUZZ_RUNS) } : { numRuns: 100, seed: 1 };

function orRefusal(error) {
  if (!(error instanceof ExpectedError)) throw error;
}

function fuzz(name, inputs, read) {
  const attempt = (input) => {
    try {
      read(input);
    } catch (error) {
      orRefusal(error);
    }
  };
  test(name, () => fc.assert(fc.property(inputs, attempt), options));
}

const example = (path) => readYaml(readFileSync(`examples/${path}`, 'utf8')).documents.map(({ value }) => value);
const data = (yaml) => readOneYaml(yaml).document.value;
const [ORDERS] = example('orders.yaml');
const landscape = landscapeOf([], { isComplete: true });

const YAML = garbled(
  'a: 1.0\nb: [x, "y", {c: 0x1F, 404: ~}]\nversion: 1.10\nd: |\n  text\n  more\ne:\n  - f: true # why\n    g: -.inf\n',
  "base: &b { size: 1e3 }\nother:\n  <<: *b\n  ? key\n  : !!str 007\n---\n- >-\n  folded\n- 'it''s'\n",
  'name: one two\nlist:\n- a\n- b: 2\n  c: null\n',
);

fuzz('YAML is read, and what is read is written and read again as the same', YAML, (text) => {
  for (const { value } of readYaml(text).documents) {
    const written = writeYaml({ value });
    assert.equal(writeJson(data(written)), writeJson({ value }));
  }
});

fuzz('the quick reader of YAML gives nothing, or what the full one gives', YAML, (text) => {
  const quick = readQuickly(text);
  const full = readOneYaml(text).document;
  if (isMapping(quick) && full) assert.equal(writeJson(quick), writeJson(full.value));
});

fuzz('reading lazily gives the same documents, findings and places', YAML, (text) => {
  const seen = ({ documents, findings }) => [findings, documents.map((it) => [writeJson(it.value), it.locate([])])];
  assert.deepEqual(seen(readLazily(text)), seen(readYaml(text)));
});

fuzz('the count before parsing refuses no document that is within the limits', fc.jsonValue(), (value) => {
  const count = (it) =>
    Object.values(typeof it === 'object' ? (it ?? {}) : {}).reduce((sum, item) => sum + count(item), 1);
  for (const text of [writeYaml(value), JSON.stringify(value, undefined, 2)]) {
    const long = `${text}\n#`.padEnd(100_000);
    assert.equal(excessOfText(long, { ...limits, documentNodes: count(value) }), undefined);
  }
});

fuzz(
  'JSON is read as JSON.parse reads it',
  fc.tuple(fc.jsonValue(), fc.constantFrom('', ' ', '\t')),
  ([value, gap]) => {
    // A number that JavaScript would spell differently leads to the exact reader.
    const text = `[1.0, ${JSON.stringify(value, undefined, gap)}]`;
    assert.equal(JSON.stringify(toPlain(readJson(text))), JSON.stringify(JSON.parse(text)));
  },
);

fuzz(
  'references and URNs',
  garbled('system:default/sales.orders.1', 'urn:dmb:cmp:sales:orders:1:port:table'),
  (text) => {
    const ref = parseRef(text, { kind: 'system' });
    if (ref !== undefined && !parseUrn(text.trim())) assert.equal(parseRef(ref), ref);
    assert.match(urnOf(text, nameIn(text)), /^urn:dmb:(?!function|\[object)/);
  },
);

fuzz('durations, sizes and amounts', garbled('90s', '1.5 h', '16MB', 'P1Y2DT3.5S', '99.9%', '2027-01-31'), (text) => {
  const duration = parseDuration(text);
  assert.ok(![duration, parseSize(text), amountOf(text)?.value].includes(NaN));
  if (duration < 1e15) assert.ok(Math.abs(parseDuration(formatDuration(duration)) - duration) <= duration / 20);
});

fuzz(
  'schedules',
  garbled('0 0/15 9-17 ? JAN,MAR MON-FRI', '0 0 12 L-2W * ? 2030', '0 6 * * 1-5', '1 2 3 ? * 6#3'),
  (text) => {
    isSchedule(text);
    const now = new Date('2026-02-28T23:59:59Z');
    assert.ok((nextTime(text, now) ?? Infinity) > now);
  },
);

fuzz(
  'Git URLs, which are written and read again as the same',
  garbled(
    'https://git.example.com/a/b/-/blob/main/c%20d/catalog-info.yaml#L3',
    'git@git.example.com:a/b.git#release/1:products/*',
    'https://git.example.com/a/b/_git/c?version=GBmain&path=/d',
    'https://git.example.com/projects/A/repos/b/browse/c?at=refs/heads/main',
    '/srv/a.git#main',
  ),
  (text) => {
    const target = parseTarget(text);
    if (target.type !== 'git') return;
    repositoryKeyOf(target.url);
    const again = parseTarget(formatTarget(target));
    // A repository's own address may read like that of a page.
    if (again.url === target.url) assert.deepEqual([again.ref || '', again.path], [target.ref || '', target.path]);
  },
);

fuzz('filters of the catalog', garbled('kind=system,spec.type=a=b,metadata.tags'), parseFilter);

fuzz(
  'predicates of the catalog',
  reshaped(
    data('{$all: [{$not: {a: 1}}, {b: {$in: [c]}}, {relations: {$contains: {type: d}}}, {e: {$hasPrefix: f}}]}'),
  ),
  (value) => parsePredicate(toPlain(value)),
);

fuzz(
  "SCIM's filters and paths",
  garbled('userName eq "a\\"b"', 'emails[type eq "work"].value', 'name.givenName'),
  (text) => {
    for (const op of ['add', 'replace', 'remove'])
      patched({ emails: [{ type: 'work' }] }, [{ op, path: text, value: 'a' }], limits);
  },
);

fuzz(
  "SCIM's searches",
  garbled('userName eq "a\\"b"', 'not (a pr or b.c gt 1) and emails[type eq "work"].value co "a"'),
  (text) => matches({ userName: 'a', emails: [{ type: 'work' }] }, parseScimFilter(text)),
);

fuzz(
  "views' expressions",
  garbled(
    `not (kind == 'a' or 1.5 < components[0].name | length) and "x" not in name`,
    'A {{ components | map("id") | join | truncate(9) }}',
  ),
  (text) => parseCondition(text)({ value: ORDERS }),
);

fuzz('views', reshaped(...example('views/marketplace_system.yaml')), (value) => {
  const { nodes } = readView(writeYaml(value));
  const bounds = { mostBlocks: 1000, mostTime: 1, clock: () => 0 };
  drawView('marketplace_system', { data: ORDERS, subject: { id: 'a' }, nodesOf: () => nodes, ...bounds });
});

fuzz(
  "the Shaper's expressions, which compile to valid JavaScript",
  garbled(`source.get('a') += "_b"`, 'not empty a[0] && -1.5e3 le 007 ? [1, .5] : b.stream().map((c, d) -> c mod 2)'),
  (text) => new Script(compileExpression(text)),
);

fuzz("the Shaper's searches", garbled("size / `a b` >= -1.5 AND (name LIKE 'it''s' OR done <> true)"), parseSearch);

fuzz("the Shaper's paths", garbled(`source/mappedTo#a/B/partOf/C.find("name = 'd'")`), parsePath);

fuzz("the Shaper's constraints", garbled('(>=1 & <10.5) | !=3', '"a" | strings.MinRunes(2) & =~"b"'), (expression) => {
  judgeQuickly({ kind: 'Integer', expression }, 3);
  judgeQuickly({ kind: 'String', expression }, 'a');
});

const MODEL = Object.assign({}, ...example('shaper/model.yaml'));
fuzz("the Shaper's types", reshaped(...MODEL.entityTypes), readType);
fuzz("the Shaper's mappings", reshaped(...MODEL.mappingDefinitions), readMapping);

fuzz(
  'SPARQL, which stays a query of its kind when it is limited',
  garbled('PREFIX a: <urn:a:> SELECT * FROM a:b { ?s a:c """d""" # e\n FILTER(?s < 2) } LIMIT 50 VALUES ?s { 1 }'),
  (text) => {
    const query = readQuery(text);
    assert.equal(readQuery(limitedTo(query, 10)).gives, query.gives);
  },
);

fuzz(
  'N-Triples, whose terms are found again',
  garbled('dct:title', 'https://example.com/a#b', 'a "b" )>> c'),
  (text) => {
    const terms = [iri(text), iri(text), literal(text)];
    assert.deepEqual(termsIn(`${terms.join(' ')} <urn:graph>`), terms);
  },
);

fuzz(
  'a list of JSON-LD, whose parts hold its items',
  fc.tuple(fc.array(fc.jsonValue()), fc.nat(40)),
  ([items, size]) => {
    const bytes = Buffer.from(JSON.stringify({ '@context': { '@graph': [1] }, other: ['@graph'], '@graph': items }));
    const marks = outlineJson([bytes.subarray(0, size * 3), bytes.subarray(size * 3)], size);
    const parts = marks.slice(1).map(({ at }, index) => JSON.parse(`[${bytes.subarray(marks[index].at + 1, at)}]`));
    assert.equal(JSON.stringify(parts.flat()), JSON.stringify(items));
  },
);

const POLICY = 'package a\n\nimport (\n  s "strings" // why\n)\n// Say who.\nname!: string & s.MinRunes(3)\n';

fuzz(
  "a policy's opening, which keeps the numbers of its lines",
  garbled(POLICY, '@if(a)\nimport "list"\na: 1'),
  (text) => {
    const { header, body } = splitScript(text);
    assert.equal((header + body).split('\n').length, text.split('\n').length);
  },
);

fuzz(
  'what cue prints',
  garbled(
    'components.0."a.b": conflicting values "x" and int (mismatched types string and int):\n    ./p0.cue:7:8\n',
    'name: 2 errors in empty disjunction:\nname: invalid value "Orders" (out of bound =~"^a" | (<=3 & !="")):\n    ./p0.cue:7:1\n',
    'components: incompatible list lengths (4 and 5)\nowner: field is required but not present:\n    ./p0.cue:7:1\n',
  ),
  (text) => assert.notDeepEqual(explainFaults(readFaults(text, Boolean), { script: POLICY, input: ORDERS }), []),
);

fuzz(
  'decision records',
  garbled(readFileSync('examples/policies/personal-data/0002-tag-customer-numbers-too.md', 'utf8')),
  (text) => readRecord('0002-a.md', text),
);

fuzz(
  'pasted columns',
  garbled(
    'CREATE TABLE a ("b c" DECIMAL(10, 2) NOT NULL, d STRUCT<e: ARRAY<INT>> COMMENT \'f\', PRIMARY KEY (d)); -- g',
    'a;"b ""c"""\n1,5;2026-01-31',
  ),
  readColumns,
);

fuzz('descriptors', reshaped(ORDERS), (value) => {
  const { descriptor, findings } = readDescriptor(writeYaml(value));
  if (!descriptor || hasErrors(findings)) return;
  listingsOf(descriptor, landscape);
  conform(odpsOf(descriptor, descriptor.components));
  for (const { fields } of descriptor.components) {
    writeYaml(conform(odcsOfComponent(fields, descriptor.root)).document);
    diffComponents(ORDERS.components[0], fields);
  }
});

const ENTITIES = ['company', 'company/revenue', 'policies', 'shaper'].flatMap((folder) =>
  example(`${folder}/catalog-info.yaml`),
);
const TEMPLATES = ['template', 'edit-template'].flatMap((name) => example(`templates/postgres-view/${name}.yaml`));

fuzz('entities and templates', reshaped(...ENTITIES, ...TEMPLATES), (value) => {
  if (checkEnvelope(value).length > 0) return;
  const entity = entityOf(value);
  const piece = { entity, locate: () => ({}) };
  checkEntity(entity, landscapeOf([entity], { isComplete: true }));
  fieldsOf(value, []);
  searchVectorOf(entity);
  writeYaml(buildDescriptor({ system: piece, components: [piece], environment: 'qa', landscape }).value);
});

fuzz('forms', reshaped(TEMPLATES[0].spec.parameters), (value) => readPages(toPlain(value)));

const ODCS = data(`
{apiVersion: v3.1.0, kind: DataContract, id: a, version: 1.0.0, status: active, description: {purpose: b},
 servers: [{server: c, type: s3, location: 's3://d'}], team: {members: [{username: e}]},
 slaProperties: [{property: latency, value: 4, unit: d}], customProperties: [{property: f, value: g}],
 schema: [{name: h, quality: [{metric: rowCount, mustBeBetween: [1, 2]}], properties: [
   {name: i, logicalType: string, physicalType: VARCHAR(9), primaryKey: true, logicalTypeOptions: {maxLength: 9}},
   {name: j, logicalType: array, items: {logicalType: integer}, quality: [{metric: invalidValues, arguments: {validValues: [1]}, mustBe: 0}]}]}]}`);

fuzz('ODCS, which differs from itself in nothing, and conforms once it is mended', reshaped(ODCS), (value) => {
  const component = componentOfOdcs(value);
  columnsOf(component);
  diffComponents(componentOfOdcs(ODCS), component);
  assert.deepEqual(diffComponents(component, data(writeYaml(component))), []);
  if (value.kind === 'DataContract') assert.deepEqual(conform(conform(value).document).findings, []);
});

fuzz(
  'the Data Contract Specification',
  reshaped(
    data(`{dataContractSpecification: 1.1.0, id: a, info: {title: b, version: 1.0.0}, servers: {c: {type: s3, roles: [{name: d}]}},
 models: {e: {primaryKey: [f], fields: {f: {$ref: '#/definitions/g'}, h: {type: array, items: {type: text, enum: [i]}}}}},
 definitions: {g: {type: long, minimum: 1}}, servicelevels: {latency: {threshold: 25h}}, links: {j: k}}`),
  ),
  (value) => writeYaml(conform(fromDcs(value)).document),
);

fuzz(
  'ODPS',
  reshaped(
    data(`{apiVersion: v1.0.0, kind: DataProduct, id: a, name: b, status: active, tags: [c],
 team: {members: [{username: d, role: owner}]}, outputPorts: [{name: e, version: 1.0.0, contractId: f}, {name: e, version: 2.0.0}]}`),
  ),
  (value) => {
    const descriptor = descriptorOf(descriptorOfOdps(value));
    writeYaml(conform(odpsOf(descriptor, descriptor.components)).document);
  },
);

fuzz(
  "Witboost's exports",
  reshaped(
    data(
      '{data: [{name: a, engine: cue, cueScript: b, status: enabled, tags: [c], selector: {d: e}, thresholds: [{above: 1}]}]}',
    ),
    data(
      '{componentId: a, refs: [b, {identity: c, expiresAt: 2030-01-31, status: granted}], provisionInfo: {request: "d: e"}}',
    ),
    { provisioningDetails: { descriptor: ORDERS, componentsStatus: [{ componentId: 'a', status: 'DEPLOYED' }] } },
  ),
  (value) => {
    for (const record of recordsOf('file', writeYaml(value)).records) {
      if (record.type === 'policy') readPolicy(record.fields, []);
      if (record.type === 'grants') readGrants(record.fields);
      if (record.type === 'deployment') readDeployment(record, { environment: 'qa', limits });
    }
  },
);

test('an empty file in an export is an error', () => {
  assert.equal(recordsOf('grants.json', '').findings[0].code, 'import.empty-file');
});

fuzz("the paths of an adapter's updates", garbled('components[0].specific["a.b"].c', 'spec.mesh.tags.1'), (path) =>
  readUpdates({ [path]: 1 }).entity.reduce(withUpdate, ORDERS),
);

test('a backup with a changed byte or a lost end is refused, or else reads as it did', async () => {
  const whole = readFileSync('test/fixtures/released.backup');
  const file = join(newFolder(), 'a.backup');
  async function linesIn(bytes) {
    writeFileSync(file, bytes);
    const backup = await openBackup(file);
    const lines = [JSON.stringify(backup.header)];
    try {
      for (let left = backup.header.tables.length + backup.header.repositories.length; left > 0; left--)
        for await (const line of backup.nextSection()) lines.push(line);
      await backup.verify();
      return lines;
    } finally {
      await backup.close();
    }
  }
  const lines = await linesIn(whole);
  const property = fc.asyncProperty(fc.nat(whole.length - 1), fc.option(fc.nat(255)), (at, byte) =>
    linesIn(byte === null ? whole.subarray(0, at) : whole.with(at, byte)).then(
      (read) => assert.deepEqual(read, lines),
      orRefusal,
    ),
  );
  await fc.assert(property, { ...options, numRuns: Math.ceil(options.numRuns / 10) });
});

function recordsOf(file, text) {
  return recordsIn([{ file, text, reading: readYaml(text, { file, limits }) }]);
}
