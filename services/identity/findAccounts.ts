import { type Account, Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/**
 * The accounts that go by one of these addresses now, as their e-mail or as SCIM's `userName`. An account's reference
 * cannot tell, since it stays when the address changes. Active ones come first, and then those with that e-mail.
 */
export async function findAccounts({ db }: Context, addresses: string[]): Promise<Account[]> {
  const wanted = Prisma.sql`ANY(ARRAY(SELECT lower(unnest(${addresses}::text[]))))`;
  const rows = await queryRows(db, { id: Text })`
    SELECT id::text FROM "Account" WHERE lower(email) = ${wanted} OR lower(scim ->> 'userName') = ${wanted}
    ORDER BY active DESC, lower(email) = ${wanted} DESC, id`;
  const ids = rows.map(({ id }) => id);
  const accounts = await db.account.findMany({ where: { id: { in: ids } } });
  return accounts.sort((one, other) => ids.indexOf(one.id) - ids.indexOf(other.id));
}
