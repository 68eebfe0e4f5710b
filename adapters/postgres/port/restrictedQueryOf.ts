/** Has PostgreSQL judge a port's masks and row rules, on the tables of a session. */
import pg from 'pg';
import type { Problem } from '../../../adapters-sdk/index.js';
import { type Db, runOne } from '../database/connect.js';
import { type Port, queryOf, sourceColumnOf } from '../describe/port.js';
import { identifier } from '../sql/parse.js';
import { spellField } from './fit.js';
import { CREATE_KEY_TABLE, maskedColumnOf, needsKey, rowFilterOf } from './restrictions.js';

interface Columns {
  /** The port's, in their order. */
  names: string[];
  /** Those of its source. */
  available: string[];
}

/** The port's query with its masks and rules. It may make the table of the key, so the caller undoes what it has done. */
export async function restrictedQueryOf(
  { db, runner }: { db: Db; runner: string },
  port: Port,
  { names, available }: Columns,
): Promise<{ query: string; problems: Problem[] }> {
  const { fields } = await runOne(db, `${queryOf(port, names, available)} LIMIT 0`);
  await tryRules(db, port);
  if (needsKey(port)) await db.query(CREATE_KEY_TABLE);

  const problems: Problem[] = [];
  const list: string[] = [];
  for (const field of fields) {
    const { name } = field;
    const column = sourceColumnOf(port, name, available);
    const mask = port.masks.get(name)?.mask;
    if (mask === undefined) {
      list.push(`${identifier(column)} AS ${identifier(name)}`);
      continue;
    }
    const { type, category } = await spellField(db, field);
    const fits = mask === 'hide' || category === 'S';
    if (!fits) {
      problems.push({
        message: `The column "${name}" of the port "${port.view}" is ${type}, and the mask ${mask} works only on text`,
        field: 'dataContract.schema',
        solution: `Give it mask: hide. Or make it TEXT in the contract, with a cast in specific.query: ${identifier(column)}::text.`,
      });
    }
    list.push(
      `${maskedColumnOf({ runner }, port, { column, type, mask: fits ? mask : 'hide' })} AS ${identifier(name)}`,
    );
  }
  return { query: `SELECT ${list.join(', ')} FROM ${port.source}${rowFilterOf({ runner }, port)}`, problems };
}

/** One at a time, so that PostgreSQL's refusal can name the rule. */
async function tryRules(db: Db, { rules, source }: Port): Promise<void> {
  for (const [index, { where }] of rules.entries()) {
    await runOne(db, `SELECT FROM ${source} WHERE (${where}) LIMIT 0`).catch((error: unknown) => {
      if (!(error instanceof pg.DatabaseError)) throw error;
      error.message = `specific.rows[${index}].where: ${error.message}`;
      error.hint ??= 'Write a condition on the columns of the table or query that the port reads.';
      throw error;
    });
  }
}
