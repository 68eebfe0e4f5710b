import { pipeline } from 'node:stream/promises';
import type { Program } from '../program.js';
import { deployToBadAdapter } from './deployToBadAdapter.js';

const MEGABYTE = Buffer.alloc(1024 * 1024, ' ');

/** An adapter that answers forty calls at once with 40 MB each, and does not say beforehand how long they are. */
export function sendOversizedReplies({ admin }: { admin: Program }): Promise<() => Promise<void>> {
  const reply = Array.from({ length: 40 }, () => MEGABYTE);
  return deployToBadAdapter(admin, {
    components: 40,
    answer: (_, response) => void pipeline(reply, response).catch(() => undefined),
  });
}
