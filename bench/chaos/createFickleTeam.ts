import { ADAPTER_ID } from '../products.js';
import type { Dice } from './dice.js';
import { orConflict } from './insist.js';
import type { Cluster } from './startCluster.js';
import type { FickleAdapter } from './startFickleAdapter.js';
import { ENVIRONMENT as environment, type Expect, productOf, type Team } from './team.js';

interface Scene {
  cluster: Cluster;
  adapter: FickleAdapter;
  dice: Dice;
  rounds: number;
  expect: Expect;
}

/** A team that deploys to the fickle adapter, and changes access meanwhile. */
export async function createFickleTeam(name: string, { cluster, adapter, dice, rounds, expect }: Scene): Promise<Team> {
  const owner = await cluster.join(`${name}-owner`, [name]);
  const colleague = await cluster.join(`${name}-colleague`, [name]);
  const product = productOf(name, owner, ADAPTER_ID);
  const port = product.idOf('port');
  /** By request: its identity, and whether it is meant to have access in the end. */
  const requests = new Map<string, { identity: string; isWanted: boolean }>();
  /** By component, as the last deployment describes it. */
  let editions: Record<string, string> = {};
  let isMended = false;

  function deploy() {
    const names = dice.roll() < 0.5 ? ['store', 'port'] : ['store', 'port', 'extra'];
    editions = Object.fromEntries(names.map((it) => [product.idOf(it), dice.pick(['a', 'b', 'c'])]));
    const componentOf = (it: string) => ({
      kind: it === 'port' ? 'outputport' : 'storage',
      specific: { edition: editions[product.idOf(it)] },
    });
    return product.deploy(Object.fromEntries(names.map((it) => [it, componentOf(it)])));
  }

  async function changeAccess(): Promise<void> {
    const [oldest] = [...requests].filter(([, { isWanted }]) => isWanted);
    if (oldest && dice.roll() < 0.4) {
      await orConflict(owner('POST /access-requests/:id/revoke', { id: oldest[0], body: {} }));
      oldest[1].isWanted = false;
      return;
    }
    const identity = `user:reader${requests.size}`;
    const body = { target: port, environment, identities: [identity], reason: 'To read' };
    const { id } = await colleague('POST /access-requests', { body });
    await orConflict(owner('POST /access-requests/:id/review', { id, body: { approve: true } }));
    requests.set(id, { identity, isWanted: true });
  }

  /** Before a product is mended, a component may be recorded as failed or unknown. No record may be wrong. */
  async function checkComponents(): Promise<void> {
    const unit = await owner('GET /units/:environment/:product', { environment, product: product.id });
    const held = new Map([...adapter.holds].filter(([id]) => id.startsWith(product.idOf(''))));
    const statuses = new Map(unit.components.map(({ id, status }) => [id, status]));
    for (const id of new Set([...held.keys(), ...statuses.keys()])) {
      const status = statuses.get(id) ?? 'undeployed';
      if (status === 'deployed' || status === 'undeployed')
        expect(`${id} is ${status}, and held`, held.has(id), status === 'deployed');
    }
    if (isMended || unit.status === 'deployed')
      expect(`${product.id} is`, [unit.status, Object.fromEntries(held)], ['deployed', editions]);
  }

  async function checkAccess(): Promise<void> {
    for (const [id, { isWanted }] of requests) {
      const { status } = await owner('GET /access-requests/:id', { id });
      expect(`The request ${id} is`, status, isWanted ? 'active' : 'revoked');
    }
    const readers = [...requests.values()].filter(({ isWanted }) => isWanted).map(({ identity }) => identity);
    expect(`${port} is read by`, adapter.readers.get(port)?.toSorted() ?? [], readers.sort());
  }

  return {
    begin: async () => product.complete(await deploy()),
    async work() {
      for (let round = 0; round < rounds; round++) await Promise.all([deploy(), changeAccess()]);
    },
    async check() {
      await checkComponents();
      await checkAccess();
    },
    async mend() {
      await product.complete(await product.resume());
      isMended = true;
    },
  };
}
