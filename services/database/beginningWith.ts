/** Prisma's `startsWith` takes a pattern, in which an underscore stands for any character. This takes plain text. */
export function beginningWith(text: string): { startsWith: string } {
  return { startsWith: text.replaceAll(/[_%\\]/g, '\\$&') };
}
