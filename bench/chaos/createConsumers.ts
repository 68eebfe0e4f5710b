import type { Client } from '../../api-client/createClient.js';
import type { Connection } from '../../core/access/readingSchemas.js';
import { codeOf } from '../../core/errors.js';
import { orConflict, until, WAIT } from './insist.js';
import { queryAt } from './queryAt.js';
import type { Cluster } from './startCluster.js';
import { ENVIRONMENT as environment, type Expect } from './team.js';

interface Scene {
  cluster: Cluster;
  owner: Client;
  port: string;
  view: string;
  rows: number;
  expect: Expect;
}

export interface Consumers {
  begin: () => Promise<void>;
  /** The regular changes over to a new login. The guest gets a grant and a login, and loses the grant. */
  change: () => Promise<unknown>;
  check: () => Promise<void>;
}

/** PostgreSQL's codes for a role that may not log in, a wrong password and a missing right. */
const REFUSALS = ['28000', '28P01', '42501'];

export async function createConsumers(name: string, scene: Scene): Promise<Consumers> {
  const { cluster, owner, port, view, rows, expect } = scene;
  const regular = await cluster.join(`${name}-regular`, []);
  const guest = await cluster.join(`${name}-guest`, []);
  const lost: Connection[] = [];
  let live: Connection;

  const becomes = (id: string, wanted: string) =>
    until(
      () => owner('GET /access-requests/:id', { id }),
      ({ status }) => status === wanted,
    );

  async function grant(consumer: Client, role: string): Promise<string> {
    const body = { target: port, environment, identities: [`service:${name}-${role}`], reason: 'To read' };
    const { id } = await consumer('POST /access-requests', { body });
    await orConflict(owner('POST /access-requests/:id/review', { id, body: { approve: true } }));
    await becomes(id, 'active');
    return id;
  }

  /** While chaos lasts, a server that is away proves nothing. */
  async function expectToRead({ url, user }: Connection, wanted: number | 'refused'): Promise<void> {
    const read = () =>
      queryAt<{ count: number }>(url, `SELECT count(newest)::int FROM ${view}`).then(
        ([row]) => row?.count,
        (error: unknown) => (REFUSALS.includes(codeOf(error) ?? '') ? 'refused' : { error: String(error) }),
      );
    expect(`The login ${user} to ${view} reads`, await until(read, (seen) => typeof seen !== 'object'), wanted);
  }

  async function logIn(consumer: Client): Promise<Connection> {
    const ask = () => orConflict(consumer('POST /ports/:environment/:id/logins', { environment, id: port, body: {} }));
    const login = (await until(ask, ({ status }) => status === 'active')) as Connection;
    await expectToRead(login, rows);
    return login;
  }

  async function lose(login: Connection): Promise<void> {
    lost.push(login);
    await expectToRead(login, 'refused');
  }

  async function changeOver(): Promise<void> {
    const old = live;
    live = await logIn(regular);
    const revoke = () => regular('POST /logins/:id/revoke', { id: old.id, wait: WAIT });
    await until(revoke, ({ status }) => status === 'revoked');
    await lose(old);
  }

  async function visit(): Promise<void> {
    const id = await grant(guest, 'guest');
    const login = await logIn(guest);
    await orConflict(owner('POST /access-requests/:id/revoke', { id, body: {} }));
    await becomes(id, 'revoked');
    await lose(login);
  }

  return {
    async begin() {
      await grant(regular, 'regular');
      live = await logIn(regular);
    },
    change: () => Promise.all([changeOver(), visit()]),
    async check() {
      await expectToRead(live, rows);
      for (const login of lost) await expectToRead(login, 'refused');
    },
  };
}
