import type { Piece } from '../../core/catalog/buildDescriptor.js';
import type { Finding } from '../../core/findings.js';
import { crawl, type Start } from './crawl.js';
import type { Reader } from './createReader.js';
import type { Source } from './source.js';

/** An entity as the catalog would show it, with the source to read it from for an environment. */
export type Definition = Pick<Piece, 'entity' | 'locate'> & { source: Source };

export interface TreeReading {
  definitions: Definition[];
  findings: Finding[];
}

/** All entities of a tree, in memory. Of two with one reference, the first counts. */
export async function readTree(start: Start, read: Reader, wanted?: RegExp): Promise<TreeReading> {
  const definitions = new Map<string, Definition>();
  const findings: Finding[] = [];
  await crawl(start, {
    wanted,
    read,
    onFinding: (finding) => findings.push(finding),
    onBrokenFile: (_path, faults) => findings.push(...faults),
    async onSource(source) {
      const reading = await read(source);
      findings.push(...reading.findings);
      for (const piece of reading.pieces) {
        const first = definitions.get(piece.entity.ref);
        if (first) findings.push(duplicateOf(piece, first.source.file.label));
        else definitions.set(piece.entity.ref, { ...piece, source });
      }
      return reading.pieces.map(({ entity }) => entity).filter(({ kind }) => kind === 'location');
    },
  });
  return { definitions: [...definitions.values()], findings };
}

export function duplicateOf({ entity, locate }: Piece, first: string): Finding {
  const place = locate(['metadata', 'name']);
  const message = `${entity.ref} is defined twice: in ${first}, which counts, and in ${place.file ?? ''}`;
  return { severity: 'error', code: 'entity.conflict', message, fix: 'Rename one of them, or remove it.', ...place };
}
