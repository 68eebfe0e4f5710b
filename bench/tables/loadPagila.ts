import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';

/** Loads the sample database into the schema `public`, as psql would, in the name of the URL's user. */
export async function loadPagila(url: string, folder: string): Promise<void> {
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query(read('schema.sql').replaceAll('OWNER TO postgres', 'OWNER TO CURRENT_USER'));
    const pieces = read('data.sql').split(/^(COPY .* FROM stdin;\n[^]*?)^\\\.\n/m);
    for (const [index, piece] of pieces.entries()) {
      const rows = piece.indexOf('\n') + 1;
      if (index % 2 === 0) await client.query(piece);
      else await pipeline(Readable.from([piece.slice(rows)]), client.query(copyFrom(piece.slice(0, rows))));
    }
  } finally {
    await client.end();
  }
}
