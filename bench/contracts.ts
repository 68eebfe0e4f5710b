import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { allItems } from '../core/allItems.js';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { deploy, serveAdapter } from './deploy.js';
import { measure, report, seconds } from './measure.js';
import { memberOf } from './member.js';
import { ADAPTER_ID } from './products.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const COLUMNS = 5000;
const CONTRACTS = 50;
const REPORTS = 6000;
const SENDERS = 8;
const environment = 'development';

export async function benchContracts(folder: string): Promise<void> {
  await benchDiff(folder);
  const program = await startProgram(folder, unlimitedConfig(folder));
  const adapter = await serveAdapter(program);
  try {
    await benchReports(program);
  } finally {
    await program.stop();
    adapter.close();
  }
}

async function benchDiff(folder: string): Promise<void> {
  const files = ['string', 'integer'].map((changed) => {
    const properties = Array.from({ length: COLUMNS }, (_, index) => ({
      name: `column_${index}`,
      logicalType: index % 100 === 0 ? changed : 'string',
      physicalType: 'TEXT',
      required: index % 2 === 0,
      description: 'A column with a description of ordinary length',
    }));
    const head = { apiVersion: 'v3.1.0', kind: 'DataContract', id: 'wide', version: '1.0.0', status: 'active' };
    const file = join(folder, `${changed}.odcs.yaml`);
    writeFileSync(file, writeYaml({ ...head, schema: [{ name: 'wide', properties }] }));
    return file;
  });
  const timed = (work: () => unknown) => () => seconds(() => Promise.resolve(work()));
  await measure(
    'contract diff of 5,000 columns',
    { target: '1 s', runs: 9 },
    timed(() => {
      if (spawnSync(process.execPath, ['bin/meshwright.js', 'contract', 'diff', ...files]).status !== 1)
        throw new Error('It found no breaking change');
    }),
  );
  if (spawnSync('datacontract', ['--version']).status === 0)
    await measure(
      'the same with datacontract changelog',
      { target: '- s', runs: 3 },
      timed(() => execFileSync('datacontract', ['changelog', ...files], { stdio: 'ignore' })),
    );
}

async function benchReports(program: Program): Promise<void> {
  const { api } = program;
  const properties = { dataContractGuardian: { policies: [{ resourceType: 'dataproduct', spec: { name: 'guard' } }] } };
  await api('PATCH /adapters/:environment/:id', { id: ADAPTER_ID, environment, body: { properties } });
  const ids = Array.from({ length: CONTRACTS }, (_, index) => `urn:dmb:cmp:bench:guarded:1:c${index}`);
  const guards = ids.map((dataContractId) => ({ dataContractId }));
  const components = [
    ...ids.map((id) => ({ id, kind: 'outputport', __dataContractEnabled: true })),
    { id: 'urn:dmb:cmp:bench:guarded:1:guard', kind: 'workload', __dataContractGuardianSpec: { guards } },
  ].map((it) => ({ ...it, name: it.id, infrastructureTemplateId: ADAPTER_ID, dependsOn: [] }));
  await deploy(
    program,
    writeYaml({
      id: 'urn:dmb:dp:bench:guarded:1',
      name: 'Guarded',
      kind: 'dataproduct',
      version: '1.0.0',
      environment,
      components,
    }),
  );

  const { id: policy } = await api('GET /policies/:policy', { policy: 'guard' });
  const path = `/governance-platform/v1/computational-governance/policies/${policy}/evaluation-results?environment=${environment}`;
  const { token } = await memberOf(program, { roles: ['reporter'] });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const time = await seconds(() =>
    pLimit(SENDERS).map(Array.from({ length: REPORTS }).keys(), async (index) => {
      const compliant = index % 101 !== 0;
      const details = { results: { root: ['schema', 'nulls', 'rows'].map((key) => ({ key, compliant })) } };
      const body = JSON.stringify([
        { resource: { id: ids[index % CONTRACTS], descriptor: '' }, result: { satisfiesPolicy: compliant, details } },
      ]);
      const reply = await fetch(program.url + path, { method: 'POST', headers, body });
      const text = await reply.text();
      if (!reply.ok) throw new Error(text);
    }),
  );
  const stored = await allItems((cursor) => api('GET /policy-results', { policy, history: true, limit: 1000, cursor }));
  report('guardian results', '200 /s', [REPORTS / time]);
  report('of them, lost', '0 results', [REPORTS - stored.length]);
}
