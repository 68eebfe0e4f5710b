/* eslint-disable no-restricted-properties -- The rows of a person's own query have no form to check. */
import pg from 'pg';

export interface Reading {
  /** It is undefined if the statement is no query. */
  fields: pg.FieldDef[] | undefined;
  rows: (string | null)[][];
  truncated: boolean;
}

const BYTES_A_CELL = 8;
/** Beside the values, the server sends the names of the columns, and a few bytes for each row. */
const ROOM_FOR_NAMES = 256 * 1024;
const AS_TEXT = { getTypeParser: () => (text: string) => text };

/**
 * Runs one statement through a cursor, and reads until a limit is reached. The driver holds a whole row before it
 * hands that over, so the bytes are also counted as they arrive. Past a limit, it closes the connection.
 */
export function readWithin(db: pg.Client, sql: string, limits: { rows: number; bytes: number }): Promise<Reading> {
  const reading: Reading = { fields: undefined, rows: [], truncated: false };
  const config = { text: sql, queryMode: 'extended', rowMode: 'array', rows: limits.rows + 1, types: AS_TEXT };
  const query = new pg.Query(config as pg.QueryConfig);
  const { connection } = db;
  let kept = 0;
  let arrived = 0;

  return new Promise((resolve, reject) => {
    function stop(): void {
      reading.truncated = true;
      connection.stream.destroy();
      resolve(reading);
    }

    connection.once('rowDescription', ({ fields }: { fields: pg.FieldDef[] }) => (reading.fields = fields));
    connection.stream.on('data', (chunk: Buffer) => {
      arrived += chunk.length;
      if (arrived > limits.bytes + BYTES_A_CELL * reading.rows.length + ROOM_FOR_NAMES) stop();
    });
    query.on('row', (row: (string | null)[]) => {
      if (reading.truncated) return;
      for (const value of row) kept += BYTES_A_CELL + Buffer.byteLength(value ?? '');
      if (kept > limits.bytes || reading.rows.length === limits.rows) stop();
      else reading.rows.push(row);
    });
    query.on('error', reject);
    query.on('end', () => resolve(reading));
    db.query(query);
  });
}
