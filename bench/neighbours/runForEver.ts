import { randomUUID } from 'node:crypto';
import type { Program } from '../program.js';
import { deployToBadAdapter } from './deployToBadAdapter.js';

/** An adapter that accepts fifty components, and says RUNNING of each for ever. */
export function runForEver({ admin }: { admin: Program }): Promise<() => Promise<void>> {
  return deployToBadAdapter(admin, {
    components: 50,
    answer({ method }, response) {
      if (method === 'POST') response.writeHead(202).end(randomUUID());
      else response.end('{"status":"RUNNING","result":""}');
    },
  });
}
