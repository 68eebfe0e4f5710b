import type { GitCredential } from '../../clients/git/runGit.js';
import type { ConfigFile } from './schema.js';

/** The name that each kind of host wants beside a token. */
const TOKEN_USERS: Record<string, string> = {
  github: 'x-access-token',
  gitlab: 'oauth2',
  bitbucketCloud: 'x-token-auth',
};
const DEFAULT_HOSTS: Record<string, string> = {
  github: 'github.com',
  gitlab: 'gitlab.com',
  bitbucketCloud: 'bitbucket.org',
  azure: 'dev.azure.com',
};

/** Reads `integrations:`, which has the shape that Backstage and Witboost give it. */
export function gitCredentialsOf(integrations: ConfigFile['integrations']): GitCredential[] {
  return Object.entries(integrations).flatMap(([provider, entries]) =>
    entries.flatMap(
      ({ host = DEFAULT_HOSTS[provider], username = TOKEN_USERS[provider] ?? 'git', baseUrl, ...secrets }) => {
        const password =
          secrets.token ?? secrets.password ?? secrets.appPassword ?? secrets.credentials?.[0]?.personalAccessToken;
        return host && password ? { host, username, password, allowHttp: baseUrl?.startsWith('http:') ?? false } : [];
      },
    ),
  );
}
