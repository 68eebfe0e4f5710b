import { connect } from 'node:net';
import type pg from 'pg';

const CANCEL_REQUEST = 80_877_102;
const PATIENCE = 5_000;

/** PostgreSQL's own way to interrupt what a connection runs, which needs no free connection. It gives no answer. */
export function cancelStatement(client: pg.PoolClient): void {
  const { host, port, processID, secretKey } = client as unknown as pg.Client &
    Record<'processID' | 'secretKey', number>;
  const message = Buffer.alloc(16);
  for (const [index, number] of [16, CANCEL_REQUEST, processID, secretKey].entries())
    message.writeInt32BE(number, 4 * index);
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.on('error', () => undefined).setTimeout(PATIENCE, () => socket.destroy());
  socket.unref().end(message);
}
