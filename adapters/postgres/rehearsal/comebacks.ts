/**
 * A change can displace what is not the storage's own: ports, another component's foreign keys, a workload's views.
 * Whether each fits the changed tables is for PostgreSQL to say.
 */
import { isDeepStrictEqual } from 'node:util';
import { attempt, runOne } from '../database/connect.js';
import { type Port, queryOf } from '../describe/port.js';
import { innerViewOf, PORT_OPTIONS, withReader } from '../port/guard.js';
import { asksForRoles, hasRole, isRestricted } from '../port/restrictions.js';
import { columnsOfSource } from '../port/shape.js';
import { identifier } from '../sql/parse.js';
import { inCreationOrder } from '../structure/graph.js';
import type { Item } from '../structure/item.js';
import { createStatementOf } from '../structure/statements.js';
import type { Scratch } from './scratch.js';

/** Makes again in the scratch schema those of the items that can be made. */
export async function tryComebacks(
  scratch: Scratch,
  items: Item[],
  { ports, runner }: { ports: Port[]; runner: string },
): Promise<void> {
  const isGuarded = (port: Port) => items.some(({ name }) => name === innerViewOf(port.key));
  for (const item of inCreationOrder(items)) {
    const port = ports.find(
      (it) => item.kind === 'view' && item.name === (isGuarded(it) ? innerViewOf(it.key) : it.view),
    );
    if (port) await tryPort(scratch, item, { port, runner });
    else await attempt(scratch.db, () => scratch.db.query(createStatementOf({ ...item, isPopulated: false })));
  }
}

/**
 * A port must stay readable until its own turn comes, and keep its columns if it can. For that, its new query may
 * serve better than its old one. That query has no masks or row rules yet, so where they are due it shows its rows to
 * the product alone.
 */
async function tryPort(scratch: Scratch, view: Item, { port, runner }: { port: Port; runner: string }): Promise<void> {
  const { db } = scratch;
  let available: string[] = [];
  await attempt(db, async () => (available = await columnsOfSource(db, port)));
  const present = (view.columns ?? []).map(({ name }) => name);
  const promised = present.filter((name) =>
    port.columns.length > 0 ? port.columns.some((it) => it.name === name) : available.includes(name),
  );
  const isClosed = isRestricted(port) || asksForRoles({ runner }, view.definition);
  const filter = isClosed ? ` WHERE ${withReader(hasRole(runner))}` : '';
  const create = (names: string[]) =>
    `CREATE VIEW ${identifier(view.name)} ${PORT_OPTIONS} AS ${queryOf(port, names, available)}${filter}`;
  const alike = [createStatementOf(view), create(present)];

  for (const statement of alike) {
    if (await attempt(db, () => runOne(db, statement))) continue;
    if (isDeepStrictEqual((await scratch.snapshot([view.name])).get(view.key)?.columns, view.columns)) return;
    await db.query(`DROP VIEW ${identifier(view.name)}`);
  }
  for (const statement of [...alike, create(promised), create(port.columns.map(({ name }) => name))]) {
    if (!(await attempt(db, () => runOne(db, statement)))) return;
  }
}
