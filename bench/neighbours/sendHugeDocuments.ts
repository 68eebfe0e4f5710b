import type { Program } from '../program.js';
import { keepSending } from './keepSending.js';

/** Has descriptors of 999,000 values checked, two at once. Anybody who has signed in may do that. */
export function sendHugeDocuments({ member }: { member: Program }): Promise<() => Promise<void>> {
  const descriptor = `id: urn:dmb:dp:neighbour:huge:1\nspecific: [${'0,'.repeat(999_000)}]\n`;
  const params = { name: 'check_descriptor', arguments: { descriptor } };
  const body = (id: number) => ({ jsonrpc: '2.0', id, method: 'tools/call', params });
  return Promise.resolve(keepSending(member, { path: '/mcp', atOnce: 2, body }));
}
