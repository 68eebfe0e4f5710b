/**
 * A statement that waits for a lock makes every later reader of that table wait behind it. So it gives up after a
 * moment, lets them pass, and tries again.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { AdapterError } from '../../../adapters-sdk/index.js';
import { type Db, hasCode, inTransaction } from '../database/connect.js';
import type { Watch } from '../database/watchBlockers.js';
import { literal, qualified, quote } from '../names.js';
import type { Item } from '../structure/item.js';

export interface Patience {
  db: Db;
  watch: Watch;
  signal: AbortSignal;
  lockSeconds: number;
}

export type Relation = Pick<Item, 'kind' | 'schema' | 'name' | 'owner'>;

/** In milliseconds. */
const ONE_LOCK = 200;
const ALL_LOCKS = 400;
const LONGEST_PAUSE = 1500;

/** Runs `work` in a transaction, again and again until it gets its locks. */
export async function patiently(patience: Patience, work: (tries: number) => Promise<unknown>): Promise<void> {
  const { db, watch, signal, lockSeconds } = patience;
  const deadline = Date.now() + lockSeconds * 1000;
  for (let tries = 0; ; tries++) {
    try {
      await inTransaction(db, () => db.query(`SET LOCAL lock_timeout = ${ONE_LOCK}`).then(() => work(tries)));
      return;
    } catch (error) {
      if (!hasCode(error, '55P03', '40P01') && !(error instanceof NoLocks)) throw error;
      if (Date.now() > deadline) {
        throw new AdapterError(`Gave up after waiting ${lockSeconds} seconds for ${watch.lastBlocker() ?? 'a lock'}`, {
          cause: error,
          solutions: ['Resume the deployment once that has ended.'],
        });
      }
      await sleep(Math.min(LONGEST_PAUSE, 100 * 1.5 ** tries) * (0.5 + Math.random() / 2), undefined, { signal });
    }
  }
}

class NoLocks extends Error {}

/** Autovacuum gives way only to who waits for a second. Nobody who reads or writes waits behind this kind of lock. */
export async function outwaitVacuum(db: Db, tables: string[]): Promise<void> {
  if (tables.length === 0) return;
  await db.query(
    `SET LOCAL lock_timeout = '3s'; LOCK TABLE ${tables.join(', ')} IN SHARE UPDATE EXCLUSIVE MODE; SET LOCAL lock_timeout = ${ONE_LOCK}`,
  );
}

/** Takes all exclusive locks of a transaction at its start, within one time limit. Each try begins with another table. */
export async function lockAll(db: Db, relations: Relation[], tries: number): Promise<void> {
  if (relations.length === 0) return;
  const nameOf = ({ schema, name }: Relation) => qualified(schema, name);
  const tables = relations.filter(({ kind }) => kind === 'table').map(nameOf);
  const turn = tries % Math.max(tables.length, 1);
  const statements = [
    // LOCK on a view would also lock every table that it reads.
    ...relations
      .filter(({ kind }) => kind !== 'table')
      .map((view) => `ALTER TABLE ${nameOf(view)} OWNER TO ${quote(view.owner)};`),
    ...[...tables.slice(turn), ...tables.slice(0, turn)].map((table) => `LOCK TABLE ${table};`),
  ];
  await outwaitVacuum(db, tables);
  await db.query(`SET LOCAL statement_timeout = ${ALL_LOCKS + relations.length}`);
  await db.query(`DO ${literal(`BEGIN ${statements.join(' ')} END`)}`).catch((error: unknown) => {
    throw hasCode(error, '57014') ? new NoLocks() : error;
  });
  await db.query('SET LOCAL statement_timeout = 0');
}
