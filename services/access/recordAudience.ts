/** The record of whom a port's grants let in, which the pages and the audit read. */
import { sha256 } from '../../clients/sha256.js';
import type { Audience } from '../../core/access/protocol.js';
import { type Directory, isGroup, nameOfIdentity } from '../../core/identity/directory.js';
import type { Context } from '../context.js';

/** Nobody at all has no digest, so that a port without grants needs no call. */
export function digestOf(audience: Audience): string | null {
  return audience.people.length + audience.unmasked.length === 0 ? null : sha256(JSON.stringify(audience));
}

/** Whether the component's adapter is told of people. If not, the engine expands groups by itself. */
export function knowsPeople({ additions }: { additions: string[] }): boolean {
  return additions.includes('people');
}

/** Brings the members of the active grants in line with the directory. Call it under the ACL's lock. */
export async function recordAudience(
  { db }: Context,
  aclId: string,
  { audience, directory }: { audience: Audience; directory: Directory },
): Promise<void> {
  await db.acl.updateMany({ where: { id: aclId }, data: { audience: digestOf(audience) } });
  const grants = await db.grant.findMany({
    where: { aclId, status: 'active' },
    select: { id: true, identity: true, members: { where: { endedAt: null }, select: { person: true } } },
  });
  const now = new Date();
  for (const { id: grantId, identity, members } of grants) {
    const name = nameOfIdentity(identity);
    if (!isGroup(name)) continue;
    const wanted = new Set(directory.peopleIn(name));
    const present = new Set(members.map(({ person }) => person));
    const left = [...present].filter((person) => !wanted.has(person));
    const joined = [...wanted].filter((person) => !present.has(person));
    if (left.length > 0)
      await db.grantMember.updateMany({
        where: { grantId, endedAt: null, person: { in: left } },
        data: { endedAt: now },
      });
    if (joined.length > 0)
      await db.grantMember.createMany({ data: joined.map((person) => ({ grantId, person, startedAt: now })) });
  }
}
