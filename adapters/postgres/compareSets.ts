export function compareSets(expected: string[], found: string[]): Record<'missing' | 'unexpected', string[]> {
  const wanted = new Set(expected);
  const present = new Set(found);
  return {
    missing: [...wanted].filter((item) => !present.has(item)),
    unexpected: [...present].filter((item) => !wanted.has(item)),
  };
}
