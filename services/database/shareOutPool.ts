/** The pool of requests: no caller takes all of it, and what they read is cancelled when they leave. */
import { LRUCache } from 'lru-cache';
import type pg from 'pg';
import { createTurns, type Turns } from '../../clients/createTurns.js';
import { CallerError, callerLeft, currentCaller } from '../../clients/currentCaller.js';
import { formatDuration } from '../../core/quantities.js';
import { cancelStatement } from './cancelStatement.js';

/** Less than a transaction waits for its start, so that the refusal is ours. */
const LONGEST_WAIT = 25_000;
/** A quicker statement is left to end. A cancel that comes between two steps of a statement is lost, so it is repeated. */
const CANCEL_EVERY = 100;
/** A few slow reads at once fill the database's processors, long before they fill the pool. */
const SLOW = { from: 1_000, rememberedFor: 30_000 };
/** The time of a quicker statement may be the network's, and is not held against its caller. */
const COSTLY = 50;
const WRITES = /\b(?:INSERT|UPDATE|DELETE)\s/;

interface Connection {
  client: pg.PoolClient;
  /** The signal that may cancel the work. */
  left?: AbortSignal;
}

const ignore = () => undefined;

export function shareOutPool(pool: pg.Pool, statementTime: number): pg.Pool {
  const connections = createTurns(pool.options.max);
  /** A caller with a slow read behind them reads one thing at a time. */
  const slowLanes = new LRUCache<string, Turns>({ max: 1_000, ttl: SLOW.rememberedFor });
  const connect = pool.connect.bind(pool);
  const patience = Math.min(statementTime, LONGEST_WAIT);

  async function takeTurn(turns: Turns, name: string, left: AbortSignal | undefined): Promise<() => void> {
    let watch: NodeJS.Timeout | undefined;
    try {
      return await turns.take(name, () => {
        const waiting = new AbortController();
        const deadline = Date.now() + patience;
        watch = setInterval(() => {
          if (left?.aborted) waiting.abort(callerLeft());
          else if (Date.now() >= deadline) waiting.abort(noConnection(patience));
        }, CANCEL_EVERY);
        return waiting.signal;
      });
    } finally {
      clearInterval(watch);
    }
  }

  /** After its first write, a request goes on to its end. */
  async function take(isWrite: boolean): Promise<Connection> {
    const caller = currentCaller.getStore();
    if (caller && isWrite) caller.isCancellable = false;
    const left = caller?.isCancellable ? caller.left : undefined;
    if (left?.aborted) throw callerLeft();
    const endTurn = await takeTurn(connections, caller?.name ?? '', left);
    try {
      const client = await connect();
      // They may have left during the wait.
      if (left?.aborted) {
        client.release();
        throw callerLeft();
      }
      const release = client.release.bind(client);
      client.release = (isSpoiled) => {
        release(isSpoiled);
        endTurn();
      };
      return { client, left };
    } catch (error) {
      endTurn();
      throw error;
    }
  }

  async function query(statement: pg.QueryConfig): Promise<unknown> {
    const caller = currentCaller.getStore();
    const isWrite = WRITES.test(statement.text);
    if (isWrite || !caller?.isCancellable) return send(statement, await take(isWrite));

    const { name, left } = caller;
    const lane = slowLanes.get(name);
    const endTurn = lane && (await takeTurn(lane, name, left));
    try {
      const connection = await take(false);
      const start = performance.now();
      return await send(statement, connection).finally(() => {
        const time = performance.now() - start;
        if (time > COSTLY) caller.cost += time;
        if (time > SLOW.from) slowLanes.set(name, slowLanes.get(name) ?? createTurns(1));
      });
    } finally {
      endTurn?.();
    }
  }

  async function send(statement: pg.QueryConfig, { client, left }: Connection): Promise<unknown> {
    // A cancel may still be on its way when the statement ends, and must not hit the next.
    let isSpoiled = false;
    const watch =
      left &&
      setInterval(() => {
        if (!left.aborted) return;
        isSpoiled = true;
        cancelStatement(client);
      }, CANCEL_EVERY);
    // A lost connection also fails the statement.
    client.on('error', ignore);
    try {
      return await client.query(statement);
    } catch (error) {
      isSpoiled = true;
      throw left?.aborted ? callerLeft() : error;
    } finally {
      clearInterval(watch);
      client.off('error', ignore).release(isSpoiled);
    }
  }

  // Prisma sends single statements through `query`, and takes a connection for each transaction.
  return Object.assign(pool, { query, connect: async () => (await take(true)).client });
}

function noConnection(time: number): CallerError {
  return new CallerError(
    `No connection to the database was free for ${formatDuration(time)} (database.requestPoolSize)`,
    {
      fix: 'Send fewer requests at once, or raise that setting.',
    },
  );
}
