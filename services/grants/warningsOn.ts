/** What somebody who reads a request could otherwise get wrong. */
import type { AccessRequest } from '../../core/access/schemas.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import type { Context } from '../context.js';
import { findStrangers } from '../identity/findUnknown.js';
import { findRowless } from './findRowless.js';
import { grantsHeldBy } from './portAccess.js';
import type { RequestRow } from './rows.js';

export async function warningsOn(context: Context, row: RequestRow, { status }: AccessRequest): Promise<string[]> {
  if (status === 'revoked' || status === 'expired') return findRemainingAccess(context, row);
  return ['pending', 'granting', 'active'].includes(status)
    ? [...(await findStrangers(context, row.identities)).values(), ...(await findRowless(context, row))]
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
