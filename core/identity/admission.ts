/** Which of the people whom the identity provider vouches for may come in. */

export interface AdmissionRules {
  issuer: string;
  /** In lower case. `*` stands for all. */
  allowedDomains: string[];
  /** Full references. */
  allowedGroups: string[];
}

export interface Visitor {
  email: string;
  /** Google's `hd`: the Workspace that manages the account. */
  hostedDomain?: string;
  /** Full references of all the groups that they are in. */
  groups: string[];
  /** They have an account already, or the configuration names them. */
  isKnown: boolean;
}

const GOOGLE = /^https:\/\/accounts\.google\.com(?:\/|$)/i;
const OTHER_PUBLIC_ISSUERS = [
  /^https:\/\/(?:gitlab\.com|appleid\.apple\.com|login\.live\.com)(?:\/|$)/i,
  // The last one is the tenant of personal Microsoft accounts.
  /^https:\/\/login\.microsoftonline\.com\/(?:common|organizations|consumers|9188040d-6c67-4c5b-b112-36a304b66dad)\//i,
];

/** Anybody in the world can get an account there. */
export function isPublicIssuer(issuer: string): boolean {
  return [GOOGLE, ...OTHER_PUBLIC_ISSUERS].some((pattern) => pattern.test(issuer));
}

/** What the operator must be told if the rules do not say which of a public issuer's accounts are the company's. */
export function faultOfRules(rules: AdmissionRules): { message: string; fix: string } | undefined {
  if (!isPublicIssuer(rules.issuer) || rules.allowedDomains.length + rules.allowedGroups.length > 0) return undefined;
  return {
    message: `Anybody can get an account at ${rules.issuer}, so nobody new is let in`,
    fix: 'Set auth.oidc.allowedDomains to your company\'s domains, or to ["*"] to let everybody in.',
  };
}

/** Why somebody may not come in, or `undefined` if they may. */
export function reasonToRefuse(rules: AdmissionRules, visitor: Visitor): string | undefined {
  const { issuer, allowedDomains, allowedGroups } = rules;
  const fault = faultOfRules(rules);
  if (fault && !visitor.isKnown) return `${fault.message}. ${fault.fix}`;

  // A private Google account can have a verified address at any domain, and keeps it after leaving the company.
  const domain = (GOOGLE.test(issuer) ? visitor.hostedDomain : visitor.email.split('@').at(-1))?.toLowerCase();
  if (allowedDomains.length > 0 && !allowedDomains.some((allowed) => allowed === '*' || allowed === domain)) {
    return domain === undefined
      ? 'The account belongs to no Google Workspace, and auth.oidc.allowedDomains asks for one'
      : `The domain ${domain} is not in auth.oidc.allowedDomains`;
  }
  if (allowedGroups.length > 0 && !allowedGroups.some((group) => visitor.groups.includes(group)))
    return 'The account is in none of auth.oidc.allowedGroups';
  return undefined;
}
