import type { PortAccess } from './readingSchemas.js';

/** What somebody who can read a port does not see of it, in sentences. */
export function limitsOf(access: PortAccess): string[] {
  const { identity, masked, unmasked, rowsFor, seesRows } = access;
  const limits: string[] = [];
  if (masked.length > 0 && !unmasked) limits.push(`Masked: ${masked.join(', ')}.`);
  if (masked.length > 0 && unmasked) limits.push(`Unmasked: ${masked.join(', ')}.`);
  if (masked.length > 0 && unmasked && masksReturn(access)) limits.push('The masks return before the access ends.');
  if (rowsFor && seesRows) limits.push('Row rules decide which rows show.');
  if (rowsFor && !seesRows)
    limits.push(`No row shows: the port's row rules name ${rowsFor.join(', ')}, and ${identity} is none of these.`);
  return limits;
}

/** Whether a masked grant outlasts all the unmasked ones. */
function masksReturn({ grants, until }: PortAccess): boolean {
  return !grants.some(({ status, unmasked, expiresAt }) => status === 'active' && unmasked && expiresAt === until);
}
