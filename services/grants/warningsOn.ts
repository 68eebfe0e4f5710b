/** What somebody who reads a request could otherwise get wrong. */
import type { AccessRequest } from '../../core/access/schemas.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { ADMINISTRATOR, principalOf, shortRef } from '../../core/identity/names.js';
import { suggest } from '../../core/suggest.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { grantsHeldBy } from './portAccess.js';
import type { RequestRow } from './rows.js';

export async function warningsOn(context: Context, row: RequestRow, { status }: AccessRequest): Promise<string[]> {
  if (status === 'revoked' || status === 'expired') return findRemainingAccess(context, row);
  return ['pending', 'granting', 'active'].includes(status)
    ? [...(await findStrangers(context, row.identities)).values()]
    : [];
}

async function findRemainingAccess(context: Context, { grants }: RequestRow): Promise<string[]> {
  const warnings: string[] = [];
  for (const { aclId, identity, acl } of grants) {
    const held = await grantsHeldBy(context, { id: aclId }, nameOfIdentity(identity));
    const other = held.find(({ status }) => status === 'active');
    if (!other) continue;
    const way = other.identity === identity ? 'by another grant' : `through ${other.identity}`;
    warnings.push(`${identity} can still read ${acl.state.name}, ${way}`);
  }
  return warnings;
}

/** A warning for each identity that nobody knows. It is no error, since access may come before a first sign-in. */
export async function findStrangers({ db, settings }: Context, identities: string[]): Promise<Map<string, string>> {
  const refs = identities.map(principalOf);
  const found = await queryRows(db, { ref: Text })`
    SELECT ref FROM unnest(${refs}::text[]) AS asked (ref)
    WHERE EXISTS (SELECT FROM "Entity" e WHERE e.ref = asked.ref COLLATE "C")
      OR EXISTS (SELECT FROM "Relation" r WHERE r.target = asked.ref COLLATE "C")
      OR EXISTS (SELECT FROM "Team" t WHERE t.ref = asked.ref)
      OR EXISTS (SELECT FROM "Account" a WHERE a.ref = asked.ref OR asked.ref = ANY(a."claimGroups"))
      OR EXISTS (SELECT FROM "Ownership" o WHERE asked.ref IN (o.owner, o.developers))
      OR EXISTS (SELECT FROM "Token" t WHERE t.subject IN (asked.ref, replace(asked.ref, ':default/', ':')))`;
  const builtIn = [ADMINISTRATOR, ...settings.auth.demoAccounts.map(({ ref }) => principalOf(ref))];
  const known = new Set([...builtIn, ...found.map(({ ref }) => ref)]);
  const strangers = identities.filter((identity) => !known.has(principalOf(identity)));
  if (strangers.length === 0) return new Map();

  // Only the catalog's names are suggested, since everybody may read those.
  const where = { kind: { in: ['user', 'group'] }, active: true };
  const names = (await db.entity.findMany({ where, select: { ref: true }, take: 5_000 })).map(({ ref }) =>
    shortRef(ref),
  );
  return new Map(
    strangers.map((name) => {
      const meant = suggest(name, names);
      return [name, `Meshwright knows no ${name}. ${meant ? `Did you mean ${meant}?` : 'Check the spelling.'}`];
    }),
  );
}
