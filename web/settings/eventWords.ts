import { wordFor } from '../../core/wordFor.js';

/** Where the words of a type are not plain enough. */
const SUBJECTS: Partial<Record<string, string>> = {
  acl: 'Access list',
  audit: 'Audit trail',
  entity: 'Catalog entry',
  grant: 'Access grant',
  'sign-in': 'Sign-in',
  subscription: 'Webhook',
};
const EVENTS: Partial<Record<string, string>> = {
  'request.denied': 'Not allowed',
  'session.started': 'Signed in',
  'session.ended': 'Signed out',
  'comment.asked': 'Question asked',
  'comment.answered': 'Question answered',
  'comment.reviewed': 'Review written',
  'contract.waiting': 'Contract waits for a check',
  'major.started': 'Major version started',
};

/** What the trail can be narrowed to: the beginning of a type, and its words. */
export const EVENT_KINDS = Object.entries({
  access: 'Access requests',
  grant: 'Access grants',
  adapter: 'Adapters',
  entity: 'Catalog entries',
  contract: 'Contracts',
  deployment: 'Deployments',
  change: 'Edits',
  hold: 'Holds',
  location: 'Locations',
  login: 'Logins to data',
  plan: 'Plans',
  policy: 'Policies',
  data: 'Queries',
  release: 'Releases',
  role: 'Roles',
  run: 'Runs',
  session: 'Sign-ins',
  token: 'Tokens',
  user: 'Users',
  waiver: 'Waivers',
});

/** `role.granted` is "Role granted". */
export function wordsForEvent(type: string): string {
  const [subject = '', ...rest] = type.split('.');
  return EVENTS[type] ?? `${SUBJECTS[subject] ?? wordFor(subject)} ${rest.join(' ').replaceAll('-', ' ')}`;
}
