import { parseRef } from '../../core/catalog/refs.js';
import type { Path } from '../../core/findings.js';
import { isPublicIssuer } from '../../core/identity/admission.js';
import { groupRefOf } from '../../core/identity/names.js';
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

  const oidc = auth.oidc && readOidc(auth.oidc, complain);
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
  return { ...auth, oidc, sessionTime, administrators, serverKeys, publicUrl, demoAccounts: [] };
}

function readOidc(oidc: NonNullable<ConfigFile['auth']['oidc']>, complain: Complain): Settings['auth']['oidc'] {
  const at = ['auth', 'oidc'];
  if (!/^https:\/\/|^http:\/\/(?:localhost|127\.0\.0\.1)[:/]/.test(oidc.issuer))
    complain([...at, 'issuer'], 'The issuer must be an https URL', 'Plain HTTP is allowed on loopback only.');
  if (oidc.fallbackEmailClaim !== undefined && isPublicIssuer(oidc.issuer)) {
    complain(
      [...at, 'fallbackEmailClaim'],
      `At ${oidc.issuer}, strangers can choose their own claims`,
      "Remove it, or use your own tenant's issuer.",
    );
  }
  for (const [index, domain] of oidc.allowedDomains.entries()) {
    if (!/^(?:\*|[a-z\d-]+(?:\.[a-z\d-]+)*)$/i.test(domain))
      complain([...at, 'allowedDomains', index], `"${domain}" is no domain`, 'Write it like example.com.');
  }
  return {
    ...oidc,
    allowedDomains: oidc.allowedDomains.map((domain) => domain.toLowerCase()),
    allowedGroups: oidc.allowedGroups.map(groupRefOf),
  };
}

export function readMcp(mcp: ConfigFile['mcp'], complain: Complain): Settings['mcp'] {
  const originsAt = (key: keyof Settings['mcp']) =>
    mcp[key].map((text, index) => {
      const url = URL.parse(text);
      if (!url || url.href !== `${url.origin}/` || text.includes('*'))
        complain(['mcp', key, index], `"${text}" is no origin`, 'Write it like https://chat.example.com.');
      return url?.origin ?? text;
    });
  return { allowedOrigins: originsAt('allowedOrigins'), privateClientOrigins: originsAt('privateClientOrigins') };
}
