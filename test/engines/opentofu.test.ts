import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { after, describe, test } from 'node:test';
import pg from 'pg';
import { OPENTOFU_ADAPTER_ID } from '../../adapters/opentofu/index.js';
import { readModuleList } from '../../runtime/config/readModuleList.js';
import { callsTo, completes } from '../support/adapterCalls.js';
import { eventually, newDatabase, newFile, newFolder, sql } from '../support/backends.js';
import { writeFiles } from '../support/entities.js';
import { newProduct } from '../support/products.js';
import { BIN, meshwright, startDaemon } from '../support/program.js';

const QUEUE = 'urn:dmb:utm:queue:1.0.0';
const JOB = `
terraform {
  backend "local" { path = "elsewhere" }
}
variable "note" { default = "" }
variable "region" {}
variable "command" { default = "true" }
variable "password" {
  default   = "first-password"
  sensitive = true
}
module "shared" { source = "../shared" }
resource "terraform_data" "job" {
  triggers_replace = var.command
  input = { note = var.note, password = var.password }
  provisioner "local-exec" { command = var.command }
}
output "all" { value = [var.note, var.region, module.shared.word] }`;

const READER = `
data "terraform_remote_state" "store" {
  backend = "local"
  config  = { path = "not-yet" }
}`;

const source = writeFiles({
  'job/main.tf': JOB,
  'reader/main.tf': READER,
  'shared/main.tf': 'output "word" { value = "shared" }',
});
const modules = newFile('modules.yaml', {
  modules: {
    [QUEUE]: { source: resolve('examples/opentofu/queue'), disposable: ['terraform_data.grant'] },
    job: { source, folder: 'job' },
    reader: { source, folder: 'reader' },
  },
});
const database = await newDatabase();
const serve = (t) =>
  startDaemon(t, [BIN, 'adapter', 'serve', 'opentofu', '--port', '0', '--modules', modules], {
    env: { ADAPTER_DATABASE_URL: database, TF_VAR_region: 'north' },
  });
const { url } = await serve({ after });

function newComponent(useCaseTemplateId) {
  const product = newProduct(OPENTOFU_ADAPTER_ID);
  const rowOf = async () =>
    (await sql(database, 'SELECT * FROM meshwright_opentofu.components WHERE component = $1', [product.idOf('it')]))[0];
  const table = async () => `meshwright_opentofu.${(await rowOf()).state}`;
  return {
    rowOf,
    table,
    with: (specific, at = url) =>
      callsTo(at, product.version({ it: { kind: 'topic', useCaseTemplateId, specific } }), 'it'),
    resources: async () =>
      JSON.parse((await sql(database, `SELECT data FROM ${await table()}`))[0].data).resources.map(({ name }) => name),
  };
}

describe('with the real tofu', { concurrency: true }, () => {
  test('it passes verify', async () => {
    const { value } = await meshwright([
      'adapter',
      'verify',
      url,
      'examples/opentofu/clicks.yaml',
      '--remove-data',
      '--json',
    ]);
    assert.deepEqual(
      value.checks.filter(({ status }) => status !== 'passed'),
      [],
    );
    assert(value.checks.some(({ name }) => name === 'finds no drift in stream'));
  });

  test("only listed modules run, with the module's own variables and rules", async () => {
    const cases = [
      [source, {}, /is not supported.*Use one of: urn:dmb:utm:queue:1.0.0, job/],
      [QUEUE, { nmae: 'a' }, /has no variable \\"nmae\\".*needs the variable \\"name\\"/],
      [QUEUE, { name: 'a', meshwright_readers: ['user:me'] }, /is set by the adapter/],
      ['job', { region: 'south' }, /is set by the adapter/],
      [QUEUE, { name: 'a', retention_days: 99 }, /at most 14 days/],
    ];
    for (const [template, specific, pattern] of cases) {
      const component = newComponent(template);
      const { valid, error } = await component.with(specific).validate();
      assert.deepEqual([valid, await component.rowOf()], [false, undefined]);
      assert.match(JSON.stringify(error), pattern);
    }
  });

  test('a data source that may wait for a dependency leaves the plan valid', async () => {
    const [alone, dependent] = await Promise.all(
      [[], ['store']].map((needs) => {
        const sketch = { store: {}, it: { useCaseTemplateId: 'reader', needs } };
        return callsTo(url, newProduct(OPENTOFU_ADAPTER_ID).version(sketch), 'it').validate();
      }),
    );
    assert.deepEqual([alone.valid, dependent.valid], [false, true]);
    assert.match(dependent.preview.text, /^data.terraform_remote_state.store/);
  });

  test('nothing that may hold data is destroyed without removeData', async () => {
    const component = newComponent(QUEUE);
    const first = component.with({ name: 'a' });
    const renamed = component.with({ name: 'b' });
    const { info } = await completes(first.provision());
    assert.deepEqual(info.publicInfo, {
      address: { type: 'string', label: 'Address', value: 'queue://development/a' },
    });
    assert.match(info.privateInfo.outputs.write_key.value, /^key-/);

    await completes(first.grant('group:analysts'));
    assert.deepEqual(await first.validate(), { valid: true, additions: ['preview'] });
    for (const { userMessage } of [(await renamed.validate()).error, await renamed.provision()]) {
      assert.equal(userMessage, 'This would destroy or replace terraform_data.queue');
    }
    assert.deepEqual(await component.resources(), ['grant', 'queue']);
    await completes(first.unprovision());
    assert.deepEqual(await component.resources(), ['queue']);
    assert.deepEqual((await completes(first.provision())).info, info);

    assert.notDeepEqual((await completes(renamed.provision({ removeData: true }))).info.privateInfo, info.privateInfo);
    await completes(renamed.unprovision({ removeData: true }));
    assert.equal(await component.rowOf(), undefined);
  });

  test('text stays text, and a sensitive value shows in no plan, log or drift', async () => {
    const component = newComponent('job');
    const note = '${upper("code")} %{ if';
    const provisioned = await completes(component.with({ note }).provision());
    assert.deepEqual(JSON.parse(provisioned.info.publicInfo.all.value), [note, 'north', 'shared']);

    const changed = component.with({ note, password: 'second-password' });
    const { preview } = await changed.validate();
    const drift = await changed.drift();
    assert.equal(preview.summary, '0 to add, 1 to change, 0 to destroy');
    assert.deepEqual(
      drift.differences.map(({ path }) => path.join('/')),
      ['resources/terraform_data.job/input/password'],
    );
    assert.doesNotMatch(JSON.stringify([provisioned.logs, preview, drift]), /(first|second)-password/);
  });

  test('drift names the attributes and the grants that differ, and is unknown without a state', async () => {
    const component = newComponent(QUEUE);
    const queue = component.with({ name: 'a' });
    assert.equal((await queue.drift()).verdict, 'UNKNOWN');
    await completes(queue.provision());
    await completes(queue.grant('user:bob'));

    // terraform_data has nothing behind it, so its state stands in for what a provider would read from a cloud.
    await sql(
      database,
      `UPDATE ${await component.table()} SET data = replace(data, '"retention_days":7', '"retention_days":1')`,
    );
    assert.deepEqual((await queue.drift('user:alice')).differences, [
      { path: ['resources', 'terraform_data.grant["user:alice"]'], expected: 'terraform_data' },
      { path: ['resources', 'terraform_data.grant["user:bob"]'], found: 'terraform_data' },
      { path: ['resources', 'terraform_data.queue', 'input', 'retention_days'], expected: 7, found: 1 },
    ]);
  });

  test('while it applies, the state is locked, and a second copy of the adapter waits', async (t) => {
    const component = newComponent('job');
    const folder = newFolder();
    const other = await serve(t);
    const command = `cd ${folder}; touch began; until [ -e go ]; do sleep 0.1; done`;
    await completes(component.with({}).provision());
    const first = component.with({ command }).provision({ removeData: true });
    await eventually(() => existsSync(join(folder, 'began')));
    const second = component.with({ command }, other.url).provision();

    const db = new pg.Client(database);
    await db.connect();
    t.after(() => db.end());
    const { rows } = await db.query(`SELECT pg_try_advisory_xact_lock(id) AS taken FROM ${await component.table()}`);
    const asking =
      "SELECT FROM pg_stat_activity WHERE state = 'idle' AND datname = current_database() AND query LIKE '%hashtext($1)%'";
    await eventually(async () => (await db.query(asking)).rowCount > 0);
    writeFileSync(join(folder, 'go'), '');

    assert.deepEqual(rows, [{ taken: false }]);
    assert.match(JSON.stringify((await completes(first)).logs), /1 added/);
    assert.match(JSON.stringify((await completes(second)).logs), /0 added/);
  });
});

const BAD_LISTS = {
  'modules:\n  a:\n    sorce: x': [3, /not a known key|is missing/],
  'modules:\n  a:\n    source: ./nowhere': [3, /There is no folder/],
  'modules:\n  a:\n    source: .\n    folder: ../up': [4, /outside the source/],
  'modules: {}': [1, /modules/],
};
for (const [text, [line, pattern]] of Object.entries(BAD_LISTS)) {
  test(`the list ${JSON.stringify(text)} is refused at its line`, async () => {
    const { findings } = await readModuleList(newFile('modules.yaml', text)).catch((error) => error);
    assert(
      findings.some((finding) => finding.line === line && pattern.test(finding.message)),
      JSON.stringify(findings),
    );
  });
}
