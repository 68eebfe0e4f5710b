import { hostOf, parseTarget } from '../../core/catalog/parseTarget.js';
import type { Location } from '../../prisma/client/client.js';

/** Names whom a sync will wait for: the location's own host, and those that it led to when it was last read. */
export function hostsOf({ target, commits }: Pick<Location, 'target' | 'commits'>): string {
  const hosts = [target, ...Object.keys(commits as object)].map((it) => hostOf(parseTarget(it)) ?? 'this machine');
  return [...new Set(hosts)].sort().join(' and ');
}
