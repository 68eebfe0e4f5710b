/** The record of whom a port's grants let in, which the pages and the audit read. */
import { sha256 } from '../../clients/sha256.js';
import { type Directory, isGroup, nameOfIdentity } from '../../core/identity/directory.js';
import type { Grant } from '../../prisma/client/client.js';
import type { Context } from '../context.js';

type Terms = Pick<Grant, 'identity' | 'unmasked'>;

/**
 * Gives a digest of a port's grants, which changes whenever their audience does. Each identity's people are read once,
 * so a large group costs no more for being on many ports.
 */
export function createDigester(directory: Directory): (grants: readonly Terms[]) => string {
  const known = new Map<string, string>();
  function digestOfPeople(identity: string): string {
    let digest = known.get(identity);
    if (digest === undefined) {
      const people = directory.peopleIn(nameOfIdentity(identity));
      digest = sha256(JSON.stringify(people.map((person) => [person, directory.groupsOf(person)])));
      known.set(identity, digest);
    }
    return digest;
  }

  return (grants) => {
    const identities = [...new Set(grants.map(({ identity }) => identity))].sort();
    const seeAll = new Set(grants.filter(({ unmasked }) => unmasked).map(({ identity }) => identity));
    return sha256(JSON.stringify(identities.map((it) => [it, seeAll.has(it), digestOfPeople(it)])));
  };
}

/** Whether the component's adapter is told of people. If not, the engine expands groups by itself. */
export function knowsPeople({ additions }: { additions: string[] }): boolean {
  return additions.includes('people');
}

/**
 * Brings the members of these grants in line with the directory. One that was revoked while the adapter let it in has
 * had members all the same. Call it under the ACL's lock.
 */
export async function recordAudience(
  { db }: Context,
  aclId: string,
  { grants, directory }: { grants: readonly Grant[]; directory: Directory },
): Promise<void> {
  await db.acl.updateMany({
    where: { id: aclId },
    data: { audience: createDigester(directory)(grants), losesPeople: false },
  });
  const now = new Date();
  for (const { id: grantId, identity } of grants) {
    const name = nameOfIdentity(identity);
    if (!isGroup(name)) continue;
    const members = await db.grantMember.findMany({ where: { grantId, endedAt: null }, select: { person: true } });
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
