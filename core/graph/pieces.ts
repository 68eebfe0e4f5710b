/** The platform's graph is kept in pieces: N-Triples by key, in which empty text stands for a piece that is gone. */
export type Pieces = Map<string, string>;

/** The triples to remove and to add, so that the pieces that are `held` become those that are `wanted`. */
export function diffPieces(held: Pieces, wanted: Pieces): { removed: string[]; added: string[] } {
  const changed = [...wanted.keys()].filter((key) => (held.get(key) ?? '') !== wanted.get(key));
  const linesOf = (pieces: Pieces) => new Set(changed.flatMap((key) => pieces.get(key)?.split('\n') ?? []));
  const before = linesOf(held);
  const after = linesOf(wanted);
  return {
    removed: [...before].filter((line) => line !== '' && !after.has(line)),
    added: [...after].filter((line) => line !== '' && !before.has(line)),
  };
}
