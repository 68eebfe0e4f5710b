import { AdapterError, type EngineAnswer, type EngineRequest } from '../../adapters-sdk/index.js';
import { queryRows, Text, TextOrNull } from '../queryRows.js';
import { adoptionsOf } from './adoption/ledger.js';
import { open } from './database/connect.js';
import { defaultNameOf, quote, schemaOf } from './names.js';

/** A metric for storage components: the days since the latest date or time in the table, the future left aside. */
export function freshnessMetric(url: string, environment: string): (request: EngineRequest) => Promise<EngineAnswer> {
  return async ({ resourceId: id, descriptor }) => {
    const workspace = schemaOf({ product: { id: id.replace(':cmp:', ':dp:').split(':', 6).join(':') }, environment });
    const table = (descriptor.specific as { table?: string } | undefined)?.table ?? defaultNameOf({ id });
    const client = await open(url);
    try {
      await client.query("SET statement_timeout = '10s'");
      const schema = (await adoptionsOf(client, workspace)).find(({ name }) => name === table)?.home ?? workspace;
      const columns = await queryRows(
        client,
        { name: Text },
        `SELECT column_name AS name FROM information_schema.columns
         WHERE table_schema = $1 AND table_name = $2 AND udt_name IN ('date', 'timestamp', 'timestamptz')`,
        [schema, table],
      );
      if (columns.length === 0) throw new AdapterError(`${schema}.${table} has no column of dates or times`);
      const latest = columns.map(({ name }) => `max(${quote(name)}) FILTER (WHERE ${quote(name)} <= now())`);
      const rows = await queryRows(
        client,
        { days: TextOrNull },
        `SELECT round(extract(epoch FROM now() - greatest(${latest.join(', ')})) / 86400, 2) AS days
         FROM ${quote(schema)}.${quote(table)}`,
      );
      if (rows[0]?.days == null) throw new AdapterError(`${schema}.${table} has no row from the past`);
      return { value: Number(rows[0].days), details: { table: `${schema}.${table}` } };
    } finally {
      await client.end();
    }
  };
}
