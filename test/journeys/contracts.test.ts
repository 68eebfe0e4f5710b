import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { parse, stringify } from 'yaml';
import { newFile, newFolder } from '../support/backends.js';
import { meshwright } from '../support/program.js';

const odcs = (...properties) => ({
  apiVersion: 'v3.1.0',
  kind: 'DataContract',
  id: 'c',
  version: '1.0.0',
  status: 'active',
  schema: [{ name: 't', properties }],
});
const id = { name: 'id', logicalType: 'integer' };
const note = { name: 'note', logicalType: 'string' };

test('a contract is imported, exported and compared with no server', async () => {
  const old = newFile('old.json', odcs(id, note));
  const fresh = newFile('new.yaml', stringify(odcs(id)));
  const component = newFile('component.yaml', (await meshwright(['contract', 'import', old])).stdout);
  assert.deepEqual(parse((await meshwright(['contract', 'export', component])).stdout), odcs(id, note));

  const { code, stdout } = await meshwright(['contract', 'diff', component, fresh]);
  assert.equal(code, 1);
  assert.match(stdout, /breaking.*t\.note: the column is removed[^]*2\.0\.0/);
  assert.equal((await meshwright(['contract', 'diff', old, fresh, '--for', 'producer'])).code, 0);
  assert.match((await meshwright(['contract', 'diff', old, newFile('bad.yaml', 'a: [')])).stderr, /bad\.yaml:\d/);
});

test('a component names a file as its contract, and SARIF points at one that is missing', async () => {
  const folder = newFolder();
  cpSync('examples/company/orders', folder, { recursive: true });
  const file = join(folder, 'all-orders/catalog-info.yaml');
  const entity = parse(readFileSync(file, 'utf8'));
  entity.spec.mesh.dataContract = 'orders.odcs.yaml';
  writeFileSync(file, stringify(entity));

  const { code, stdout } = await meshwright(['check', folder, '--format', 'sarif']);
  const { locations } = JSON.parse(stdout).runs[0].results.find(
    ({ level, message }) => level === 'error' && /orders\.odcs\.yaml/.test(message.text),
  );
  assert.equal(code, 1);
  assert.match(locations[0].physicalLocation.artifactLocation.uri, /all-orders\/catalog-info\.yaml$/);

  writeFileSync(join(dirname(file), 'orders.odcs.yaml'), stringify(odcs(id)));
  assert.deepEqual((await meshwright(['contract', 'export', folder, '--json'])).value, odcs(id));

  writeFileSync(join(dirname(file), 'orders.odcs.yaml'), stringify(odcs({ ...id, requird: true })));
  assert.match((await meshwright(['check', folder])).stdout, /orders\.odcs\.yaml.*warning.*requird/);
});
