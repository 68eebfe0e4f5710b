/** Has PostgreSQL say what a port's view would be, on the tables of a session. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { type Db, runOne, tentatively } from '../database/connect.js';
import type { Session } from '../database/session.js';
import { type Port, queryOf } from '../describe/port.js';
import { type Item, itemKey, TEMPORARY } from '../structure/item.js';
import { findExposed, PORT_OPTIONS } from './guard.js';
import { restrictedQueryOf } from './restrictedQueryOf.js';
import { isRestricted } from './restrictions.js';

const PROBE = `${TEMPORARY}port`;

export async function columnsOfSource(db: Db, { source }: Port): Promise<string[]> {
  return (await runOne(db, `SELECT * FROM ${source} LIMIT 0`)).fields.map(({ name }) => name);
}

/** `arrange` puts the names of the columns in their order. It leaves nothing behind. */
export function shapeOf(
  { session, runner }: { session: Session; runner: string },
  port: Port,
  arrange: (names: string[]) => Promise<string[]>,
): Promise<{ view: Item; isExposed: boolean; problems: Problem[] }> {
  const { db } = session;
  return tentatively(db, async () => {
    const available = port.columns.length === 0 || port.renames.length > 0 ? await columnsOfSource(db, port) : [];
    const names = await arrange(port.columns.length > 0 ? port.columns.map(({ name }) => name) : available);
    const { query, problems } = isRestricted(port)
      ? await restrictedQueryOf({ db, runner }, port, { names, available })
      : { query: queryOf(port, names, available), problems: [] };
    await runOne(db, `CREATE VIEW ${PROBE} ${PORT_OPTIONS} AS ${query}`);

    const probe = (await session.snapshot([PROBE])).get(itemKey('view', PROBE));
    if (!probe) throw new Error('The view that was just made is not in the catalog');
    const exposed = await session.inCatalog(() => findExposed(db, session.schema, [PROBE]));
    const key = itemKey('view', port.view);
    return { view: { ...probe, key, root: key, name: port.view }, isExposed: exposed.length > 0, problems };
  });
}
