import type { Program } from '../program.js';
import { deployToBadAdapter } from './deployToBadAdapter.js';

/** An adapter that is sent 150 calls of a megabyte each, more than all bytes in flight, and answers none. */
export function holdLargeCalls({ admin }: { admin: Program }): Promise<() => Promise<void>> {
  return deployToBadAdapter(admin, { components: 150, bytes: 1024 * 1024, answer: () => undefined });
}
