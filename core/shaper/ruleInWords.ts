/** Says the plainest constraints to somebody who reads no CUE. */

const NUMBER = String.raw`\s*(-?[\d.]+)$`;
const PHRASES: [RegExp, string][] = [
  [new RegExp(`^>=${NUMBER}`), 'be at least $1'],
  [new RegExp(`^<=${NUMBER}`), 'be at most $1'],
  [new RegExp(`^>${NUMBER}`), 'be more than $1'],
  [new RegExp(`^<${NUMBER}`), 'be less than $1'],
  [new RegExp(`^!=${NUMBER}`), 'not be $1'],
  [/^strings\.MinRunes\((\d+)\)$/, 'have at least $1 characters'],
  [/^strings\.MaxRunes\((\d+)\)$/, 'have at most $1 characters'],
];

/** What follows "It must", if all of the constraint can be said so. */
export function ruleInWords(constraint: string): string | undefined {
  const phrases = constraint.split('&').map((part) => {
    const known = PHRASES.find(([pattern]) => pattern.test(part.trim()));
    return known && part.trim().replace(...known);
  });
  return phrases.includes(undefined) ? undefined : phrases.join(' and ');
}

/** The texts of a constraint such as `"raw" | "clean"`. */
export function choicesIn(constraint: string): string[] | undefined {
  const parts = constraint.split('|').map((part) => part.trim());
  return parts.every((part) => /^"[^"\\]+"$/.test(part)) ? parts.map((part) => part.slice(1, -1)) : undefined;
}
