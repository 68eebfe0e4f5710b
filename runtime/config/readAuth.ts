import { parseRef } from '../../core/catalog/refs.js';
import type { Path } from '../../core/findings.js';
import { parseDuration } from '../../core/quantities.js';
import type { Settings } from '../../services/context.js';
import type { ConfigFile } from './schema.js';

export type Complain = (path: Path, message: string, fix: string) => void;

const SHORTEST_KEY = 16;

export function readAuth(
  { auth, backend, server, approvals, environments }: ConfigFile,
  complain: Complain,
): Settings['auth'] {
  const sessionTime = parseDuration(auth.sessionTime) ?? 0;
  if (sessionTime === 0)
    complain(['auth', 'sessionTime'], `"${auth.sessionTime}" is no duration`, 'Write it like 12h.');

  const administrators = auth.administrators.map((text, index) => {
    const ref = parseRef(text) ?? '';
    if (!/^(?:user|group):/.test(ref))
      complain(['auth', 'administrators', index], `"${text}" names nobody`, 'Write user:NAME or group:NAME.');
    return ref;
  });
  const serverKeys = backend.auth.keys.map(({ secret }, index) => {
    const key = Buffer.from(secret, 'base64');
    if (key.length < SHORTEST_KEY)
      complain(['backend', 'auth', 'keys', index], 'The secret is too short', 'Make one with: openssl rand -base64 32');
    return key;
  });

  if (auth.oidc && !/^https:\/\/|^http:\/\/(?:localhost|127\.0\.0\.1)[:/]/.test(auth.oidc.issuer)) {
    complain(['auth', 'oidc', 'issuer'], 'The issuer must be an https URL', 'Plain HTTP is allowed on loopback only.');
  }
  const publicUrl = server.publicUrl && URL.parse(server.publicUrl)?.origin;
  if (server.publicUrl && !publicUrl?.startsWith('http'))
    complain(['server', 'publicUrl'], 'This is no URL', 'Write it like https://mesh.example.com.');
  // A misspelt name here would leave the real environment unguarded.
  for (const [index, name] of approvals.environments.entries()) {
    if (!environments.includes(name))
      complain(
        ['approvals', 'environments', index],
        `There is no environment "${name}"`,
        `Use one of ${environments.join(', ')}.`,
      );
  }
  return { ...auth, sessionTime, administrators, serverKeys, publicUrl, demoAccounts: [] };
}
