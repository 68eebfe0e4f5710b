import type { Rule } from '../governance/schemas.js';

/** Times are in milliseconds. */
export interface HookSettings {
  /** A service's URL. The owner's approval has none. */
  target?: string;
  headers: Record<string, string>;
  patchBaseUrl?: string;
  decideWithin: number;
  remindEvery: number;
}

/** A request that meets all the conditions of a rule needs no approval of the owner. */
export interface ApprovalRule {
  name: string;
  sameDomain?: boolean;
  selector?: Rule['selector'];
  environments?: string[];
  maxTtl?: number;
}

export const TEAM_READS = ['never', 'with-logins', 'always'] as const;

/** How a grant ends in rows. */
export interface ReadingSettings {
  /** Which of its own ports a team reads without asking. Without it, the installation's age decides. */
  teamReads?: (typeof TEAM_READS)[number];
  logins: { enabled: boolean; ttl: number; maxTtl: number; serviceMaxTtl: number };
}

export type AccessSettings = RequestSettings & ReadingSettings;

export interface RequestSettings {
  hooks: HookSettings[];
  rules: ApprovalRule[];
  invokeUpdateAcl: boolean;
  warnBefore: number;
  maxTtl?: number;
}
