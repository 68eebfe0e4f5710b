import { POSTGRES_ADAPTER_ID } from '../adapters/postgres/index.js';
import { deploy } from './deploy.js';
import { measure, seconds } from './measure.js';
import { memberOf } from './member.js';
import { type Program, startProgram } from './program.js';

const PRODUCT = 'urn:dmb:dp:bench:drift:1';

/** The demo's PostgreSQL adapter holds a product of 100 tables and 100 views. */
export async function benchDrift(folder: string): Promise<void> {
  const program = await memberOf(await startProgram(folder));
  try {
    await deploy(program, JSON.stringify(descriptorOf(100)));
    await measure('a drift check of 200 PostgreSQL components', { target: '10 s', runs: 5 }, () =>
      seconds(() => check(program)),
    );
  } finally {
    await program.stop();
  }
}

async function check({ api }: Program): Promise<void> {
  let found = await api('POST /drift-checks', { wait: 60, body: { product: PRODUCT, environment: 'development' } });
  while (found.status === 'checking') found = await api('GET /drift-checks/:id', { id: found.id, wait: 60 });
  const inSync = found.components.filter(({ status }) => status === 'in-sync');
  if (inSync.length !== 200) throw new Error(`Only ${inSync.length} components are in sync`);
}

function descriptorOf(tables: number): object {
  const idOf = (name: string) => `${PRODUCT.replace(':dp:', ':cmp:')}:${name}`;
  const texts = Array.from({ length: 9 }, (_, index) => ({ name: `c${index}`, dataType: 'VARCHAR', dataLength: 80 }));
  const schema = [{ name: 'id', dataType: 'BIGINT', constraint: 'PRIMARY_KEY' }, ...texts];
  const componentOf = (name: string, kind: string, dependsOn: string[]) => ({
    id: idOf(name),
    name,
    description: name,
    kind,
    infrastructureTemplateId: POSTGRES_ADAPTER_ID,
    dependsOn,
    dataContract: { schema },
  });
  const components = Array.from({ length: tables }, (_, index) => [
    componentOf(`table-${index}`, 'storage', []),
    componentOf(`view-${index}`, 'outputport', [idOf(`table-${index}`)]),
  ]).flat();
  const product = { id: PRODUCT, name: 'Drift', description: 'Tables and views', kind: 'dataproduct', domain: 'bench' };
  return { ...product, version: '1.0.0', environment: 'development', dataProductOwner: 'group:bench', components };
}
