import * as oidc from 'openid-client';
import { messageOf, UnauthenticatedError, UnavailableError } from '../../core/errors.js';
import { answerAt, textFrom } from '../../core/forms/values.js';

export interface OidcSettings {
  issuer: string;
  clientId: string;
  clientSecret?: string;
  scope: string;
  /** A claim's name, or a path such as `realm_access.roles`. */
  groupsClaim: string;
  /** For a provider that vouches for every address, and so sends no `email_verified`. */
  trustEmail: boolean;
  /** The claim that stands for the address where there is no `email`. It counts as verified. */
  fallbackEmailClaim?: string;
}

export interface Identity {
  issuer: string;
  subject: string;
  email?: string;
  isVerified: boolean;
  /** Google's `hd`. */
  hostedDomain?: string;
  name?: string;
  groups: string[];
  /** The provider only says where to ask for the groups, as Entra ID does for more than 200. */
  hasUnlistedGroups: boolean;
}

/** What the browser must bring back, so that only the one that began a sign-in can finish it. */
export type Checks = Record<'pkceCodeVerifier' | 'expectedState' | 'expectedNonce', string>;

export interface OidcClient {
  begin: (redirectUri: string) => Promise<{ url: string; checks: Checks }>;
  finish: (callbackUrl: URL, checks: Checks) => Promise<Identity>;
}

/** The code flow with PKCE. The provider is first asked at the first sign-in, so that its outage cannot stop a start. */
export function createOidcClient(settings: OidcSettings): OidcClient {
  let discovered: oidc.Configuration | undefined;
  const configuration = async () => (discovered ??= await discover(settings));

  return {
    async begin(redirectUri) {
      const checks = {
        pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
        expectedState: oidc.randomState(),
        expectedNonce: oidc.randomNonce(),
      };
      const url = oidc.buildAuthorizationUrl(await configuration(), {
        redirect_uri: redirectUri,
        scope: settings.scope,
        state: checks.expectedState,
        nonce: checks.expectedNonce,
        code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
        code_challenge_method: 'S256',
      });
      return { url: url.href, checks };
    },

    async finish(callbackUrl, checks) {
      const config = await configuration();
      try {
        const tokens = await oidc.authorizationCodeGrant(config, callbackUrl, { ...checks, idTokenExpected: true });
        const claims = tokens.claims();
        if (!claims) throw new Error('it sent no ID token');
        const hasUserInfo = config.serverMetadata().userinfo_endpoint !== undefined;
        const all = {
          ...(hasUserInfo && (await oidc.fetchUserInfo(config, tokens.access_token, claims.sub))),
          ...claims,
        };
        return identityOf(all, settings);
      } catch (cause) {
        throw new UnauthenticatedError(`The identity provider did not sign you in: ${reasonOf(cause)}`, { cause });
      }
    },
  };
}

async function discover({ issuer, clientId, clientSecret }: OidcSettings): Promise<oidc.Configuration> {
  // The configuration allows plain HTTP on loopback only.
  // oxlint-disable-next-line typescript/no-deprecated
  const execute = issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : [];
  const authentication = clientSecret === undefined ? oidc.None() : withSecret(clientSecret);
  return oidc
    .discovery(new URL(issuer), clientId, undefined, authentication, { execute, timeout: 10 })
    .catch((cause: unknown) => {
      throw new UnavailableError(`The identity provider at ${issuer} cannot be used: ${reasonOf(cause)}`, {
        cause,
        code: 'provider-down',
      });
    });
}

/**
 * Basic authentication, unless the provider takes the secret only in the body. The library's own also escapes `-`, `_`,
 * `.` and `~`, which a provider that does not unescape takes for another client.
 */
function withSecret(secret: string): oidc.ClientAuth {
  return (server, client, body, headers) => {
    const methods = server.token_endpoint_auth_methods_supported;
    if (methods?.includes('client_secret_basic') === false)
      oidc.ClientSecretPost(secret)(server, client, body, headers);
    else headers.set('authorization', `Basic ${btoa([client.client_id, secret].map(encodeURIComponent).join(':'))}`);
  };
}

/** The library's message is the same for every refusal. The provider's own words are in a body, a URL or a challenge. */
function reasonOf(error: unknown): string {
  const said = answerAt(error, 'cause[0].parameters') ?? error;
  const details = [answerAt(said, 'error'), answerAt(said, 'error_description'), answerAt(error, 'cause.message')];
  return [messageOf(error), ...details.flatMap((detail) => textFrom(detail) ?? [])].join(': ');
}

function identityOf(
  claims: Record<string, unknown> & { iss: string; sub: string },
  { groupsClaim, trustEmail, fallbackEmailClaim }: OidcSettings,
): Identity {
  const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
  const groups = claims[groupsClaim] ?? answerAt(claims, groupsClaim);
  const email = text(claims.email) || undefined;
  const fallback = fallbackEmailClaim === undefined ? undefined : text(claims[fallbackEmailClaim]);
  // Entra ID has a claim of its own for this.
  const isVerified = [true, 'true'].includes((claims.email_verified ?? claims.xms_edov ?? trustEmail) as boolean);
  return {
    issuer: claims.iss,
    subject: claims.sub,
    email: email ?? fallback,
    isVerified: email === undefined ? fallback !== undefined : isVerified,
    hostedDomain: text(claims.hd),
    name: text(claims.name),
    groups: [groups].flat().flatMap((group) => text(group) ?? []),
    hasUnlistedGroups: answerAt(claims, ['_claim_names', groupsClaim]) !== undefined,
  };
}
