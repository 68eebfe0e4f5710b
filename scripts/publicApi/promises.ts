/**
 * The public API as lines of text, by what they are about: a route, a command, the configuration or an export.
 * A line that begins with `needs` is a demand on callers. Every other line is a promise to them.
 */
export type PublicApi = Record<string, string[]>;

/** What a program that was written against `released` could trip over today. */
export function breaksBetween(released: PublicApi, today: PublicApi): string[] {
  return Object.entries(released).flatMap(([subject, before]) => {
    const now = today[subject];
    if (!now) return `${subject} is gone`;
    const kept = new Set(now.map(withMembersSorted));
    const lost = before.filter((line) => !isDemand(line) && !kept.has(withMembersSorted(line)));
    const demanded = now.filter((line) => isDemand(line) && !before.includes(line) && couldBeOmitted(line, before));
    return [...lost.map((line) => `${subject} no longer ${line}`), ...demanded.map((line) => `${subject} now ${line}`)];
  });
}

/** The order in which TypeScript prints the members of an object or a union changes with code that has nothing to do with them. */
function withMembersSorted(line: string): string {
  const unionsSorted = line.replaceAll(/"[^"]*"(?: \| "[^"]*")+/g, (union) => union.split(' | ').sort().join(' | '));
  const sorted = unionsSorted.replaceAll(
    /\{ ([^{}]*); \}/g,
    (_, members: string) => `‹${members.split('; ').sort().join(', ')}›`,
  );
  return sorted === line ? line : withMembersSorted(sorted);
}

function isDemand(line: string): boolean {
  return line.startsWith('needs ');
}

/** A demand within an object that is itself new troubles nobody. */
function couldBeOmitted(demand: string, before: string[]): boolean {
  const parent = /^needs (.+)\.[^.]+$/.exec(demand)?.[1];
  return parent === undefined || before.includes(`takes ${parent}: object`);
}
