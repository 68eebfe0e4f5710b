/** The pool of requests: no caller takes all of it, and what they read is cancelled when they leave. */
import type pg from 'pg';
import { createTurns } from '../../clients/createTurns.js';
import { CallerError, currentCaller } from '../../clients/currentCaller.js';
import { formatDuration } from '../../core/quantities.js';
import { cancelStatement } from './cancelStatement.js';

/** Less than a transaction waits for its start, so that the refusal is ours. */
const LONGEST_WAIT = 25_000;
/** A quicker statement is left to end. A cancel that comes between two steps of a statement is lost, so it is repeated. */
const CANCEL_EVERY = 100;
const WRITES = /\b(?:INSERT|UPDATE|DELETE)\s/;

const ignore = () => undefined;
const callerLeft = () => new CallerError('The caller has left');

export function shareOutPool(pool: pg.Pool, statementTime: number): pg.Pool {
  const turns = createTurns(pool.options.max);
  const connect = pool.connect.bind(pool);
  const patience = Math.min(statementTime, LONGEST_WAIT);

  async function takeTurn(name: string, left: AbortSignal | undefined): Promise<() => void> {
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

  /** Gives the signal that may cancel the work. After its first write, a request goes on to its end. */
  async function take(isWrite: boolean): Promise<{ client: pg.PoolClient; left?: AbortSignal }> {
    const caller = currentCaller.getStore();
    if (caller && isWrite) caller.isCancellable = false;
    const left = caller?.isCancellable ? caller.left : undefined;
    if (left?.aborted) throw callerLeft();
    const endTurn = await takeTurn(caller?.name ?? '', left);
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
    const { client, left } = await take(WRITES.test(statement.text));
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
