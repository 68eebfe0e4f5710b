/** Who is in which group, at one moment. All names are short and in lower case, such as `user:kim`. */
import { parseRef } from '../catalog/refs.js';
import { shortRef } from './names.js';

export interface Directory {
  /** All that it is in, directly or not. */
  groupsOf: (name: string) => string[];
  /** The users and services that a name stands for: itself, or a group's members. None of them is deactivated. */
  peopleIn: (name: string) => string[];
}

export function isGroup(name: string): boolean {
  return name.startsWith('group:');
}

/** The full reference of a grant's identity. An adapter may have made up one that names nobody. */
export function refOfIdentity(identity: string): string | undefined {
  return parseRef(identity.replace('@', '_'));
}

/** The directory's name for a grant's identity. */
export function nameOfIdentity(identity: string): string {
  return shortRef(refOfIdentity(identity) ?? identity.toLowerCase());
}

/** The identities that have this name, but for their case. `updateacl` and adapters leave theirs as they were written. */
export function spellingsOf(name: string): string[] {
  const withAt = [...name.matchAll(/_/g)].map(({ index }) => `${name.slice(0, index)}@${name.slice(index + 1)}`);
  return [name, ...withAt].flatMap((spelling) => [spelling, spelling.replace(':', ':default/')]);
}

export function directoryOf(memberships: { member: string; group: string }[], deactivated: string[]): Directory {
  const above = createWalker(memberships.map(({ member, group }) => [member, group]));
  const below = createWalker(memberships.map(({ member, group }) => [group, member]));
  const gone = new Set(deactivated);
  const isPerson = (name: string) => /^(?:user|service):/.test(name) && !gone.has(name);
  return {
    groupsOf: above,
    peopleIn: (name) => (isGroup(name) ? below(name) : [name]).filter(isPerson),
  };
}

/** Gives all that can be reached from a name, sorted. Groups may form a cycle. */
function createWalker(edges: [string, string][]): (start: string) => string[] {
  const next = new Map<string, string[]>();
  for (const [from, to] of edges) {
    const known = next.get(from);
    if (known) known.push(to);
    else next.set(from, [to]);
  }

  const walked = new Map<string, string[]>();
  return (start) => {
    const known = walked.get(start);
    if (known) return known;
    const reached = new Set(next.get(start));
    for (const name of reached) for (const further of next.get(name) ?? []) reached.add(further);
    const sorted = [...reached].sort();
    walked.set(start, sorted);
    return sorted;
  };
}
