import { join } from 'node:path';
import pLimit from 'p-limit';
import { Pool } from 'undici';
import { writeYaml } from '../core/yaml/writeYaml.js';
import { measure, report, seconds } from './measure.js';
import { memberOf } from './member.js';
import { type Program, startProgram, unlimitedConfig } from './program.js';

const PORTS = 10_000;
const PRODUCTS = 100;
const SENDERS = 64;
const BASE = '/dataplatform.shaper.uservice/0.0/ontology';

const text = (name: string) => ({ name, typeName: 'String' });
const MODEL = {
  traits: [{ name: 'Product' }, { name: 'Port' }],
  relationships: [{ subject: 'Product', relationship: 'hasPart', object: 'Port' }],
  entityTypes: [
    { name: 'ProductType', traits: ['Product'], schema: [text('name')] },
    {
      name: 'PortType',
      traits: ['Port', 'MappingSource'],
      schema: [text('name'), { name: 'days', typeName: 'Integer', constraints: '>=1 & <=3650' }],
    },
    { name: 'Folder', traits: ['MappingTarget'], schema: [text('path'), { name: 'hours', typeName: 'Long' }] },
  ],
  mappingDefinitions: [
    {
      mappingKey: { mappingName: 'asFolder', sourceEntityTypeName: 'PortType', targetEntityTypeName: 'Folder' },
      mapper: { path: "product.get('name') += '/' += source.get('name')", hours: "source.get('days') * 24" },
      additionalSourcesReferences: { product: 'source/partOf/ProductType' },
    },
  ],
};

export async function benchShaper(folder: string): Promise<void> {
  const program = await startProgram(join(folder, 'data'), unlimitedConfig(folder));
  const pool = new Pool(program.url, { connections: SENDERS });
  try {
    await program.api('POST /shaper/model', { body: { files: [{ text: writeYaml(MODEL) }] } });
    await benchInstances(await memberOf(program, { roles: ['architect'] }), pool);
  } finally {
    await pool.close();
    await program.stop();
  }
}

/** Through the Shaper's own API, which has no bulk route for instances: three requests for each. */
async function benchInstances({ api, token }: Program, pool: Pool): Promise<void> {
  async function call(method: 'GET' | 'POST' | 'PUT', path: string, body?: string): Promise<string> {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/octet-stream' };
    const reply = await pool.request({ method, path: BASE + path, headers, body });
    const answer = await reply.body.text();
    if (reply.statusCode !== 200) throw new Error(answer);
    return answer;
  }
  const create = (entityTypeName: string, values: object) =>
    call('POST', '/entity', JSON.stringify({ entityId: '', entityTypeName, values }));
  const times = <Result>(length: number, work: (index: number) => Promise<Result>) =>
    pLimit(SENDERS).map(Array.from({ length }).keys(), work);

  const products = await times(PRODUCTS, (index) => create('ProductType', { name: `product-${index}` }));
  const time = await seconds(() =>
    times(PORTS, async (index) => {
      const port = await create('PortType', { name: `port-${index}`, days: 1 + (index % 3650) });
      await call('POST', `/entity/link/${products[index % PRODUCTS] ?? ''}/hasPart/${port}`);
      await call('POST', '/mapping/mappedInstances', port);
    }),
  );
  const { counts } = await api('GET /shaper/model', {});
  if (counts.find(({ type }) => type === 'Folder')?.instances !== PORTS) throw new Error('Some were not derived');
  report('10,000 Shaper instances created, linked and mapped', '30 s', [time]);

  const query = new URLSearchParams({ entityTypeName: 'Folder', query: "hours > 2400 AND path LIKE '^product-7/'" });
  await measure('a search through them', { target: '- s', runs: 5 }, () =>
    seconds(() => call('GET', `/entity?${query.toString()}`)),
  );
  const [mapping] = MODEL.mappingDefinitions;
  const changed = JSON.stringify({ ...mapping, mapper: { path: "source.get('name')", hours: '1' } });
  report('their mapping changed, and all derived again', '- s', [
    await seconds(() => call('PUT', '/mapping', changed)),
  ]);
}
