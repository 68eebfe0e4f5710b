import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where installed programs are kept. Root's is outside its home, which the user who runs PostgreSQL cannot enter. */
export function cacheFolder(): string {
  const { MESHWRIGHT_CACHE, XDG_CACHE_HOME } = process.env;
  if (MESHWRIGHT_CACHE) return resolve(MESHWRIGHT_CACHE);
  if (process.getuid?.() === 0) return '/var/cache/meshwright';
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'meshwright');
}
