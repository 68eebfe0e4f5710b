import pg from 'pg';

/** One query on a connection of its own, since the server may have been killed since the last. */
export async function queryAt<Row extends object>(url: string, text: string): Promise<Row[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  const { rows } = await client.query<Row>(text).finally(() => client.end());
  return rows;
}
