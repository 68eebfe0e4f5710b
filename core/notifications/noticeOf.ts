import { nameIn } from '../catalog/refs.js';
import { formatEnd } from '../endDates.js';
import type { Event } from '../schemas.js';

/** The event itself names its `people`, and the `products` whose teams are meant. The others are looked up for its product. */
export type Audience = 'people' | 'actor' | 'team' | 'approvers' | 'consumers' | 'named-teams';

export interface Notice {
  title: string;
  text?: string;
  link: string;
  to: Audience[];
}

/** What the events below hold, as far as notices need it. */
export type Facts = Record<
  'product' | 'environment' | 'name' | 'identity' | 'requestId' | 'policy' | 'subject' | 'actor',
  string
> &
  Partial<
    Record<
      | 'note'
      | 'reason'
      | 'text'
      | 'status'
      | 'operation'
      | 'expiresAt'
      | 'waitsFor'
      | 'port'
      | 'before'
      | 'cause'
      | 'endsAt'
      | 'successor',
      string
    >
  > &
  Partial<
    Record<'needsOwner' | 'unmasked' | 'keepsAccess' | 'grants' | 'followsUp' | 'repeats' | 'isInDoubt', boolean>
  > & {
    attempts?: number;
    rating?: number;
    earlierRating?: number;
    identities?: string[];
    people?: string[];
    ports?: string[];
    products?: string[];
  };

const where = ({ name, environment }: Facts) => `${name} in ${environment}`;
const onRequest = (facts: Facts, title: string, text = facts.note): Notice => ({
  title,
  text,
  link: facts.requestId ? `/requests/${facts.requestId}` : '/access',
  to: ['people'],
});
const ended = (how: string) => (facts: Facts) => onRequest(facts, `Your request for ${where(facts)} ${how}`);
const lost = (how: string) => (facts: Facts) =>
  !facts.keepsAccess && onRequest(facts, `The access of ${facts.identity} to ${where(facts)} ${how}`);
const toApprovers = (facts: Facts, title: string): Notice => ({
  ...onRequest(facts, title, facts.reason),
  to: ['approvers'],
});
const onListing = ({ subject, environment, text }: Facts, title: string, ...to: Audience[]): Notice => ({
  title,
  text,
  link: `/marketplace/${environment}/${encodeURIComponent(subject)}/discussion`,
  to,
});

const onContract = (facts: Facts, state: string): Notice => ({
  title: `The contract of ${where(facts)} ${state}`,
  text: facts.note,
  link: `/marketplace/${facts.environment}/${encodeURIComponent(facts.port ?? '')}/contract`,
  to: ['team', 'consumers'],
});
const toConsumers = (
  { environment, product, port = product }: Facts,
  title: string,
  texts: (string | undefined)[],
): Notice => ({
  title,
  text: texts.filter(Boolean).join('\n'),
  link: `/marketplace/${environment}/${encodeURIComponent(port)}`,
  to: ['consumers', 'people'],
});

const onRun = (facts: Facts, what: string): Notice => ({
  title: `A run of ${where(facts)} ${what}`,
  text: facts.note,
  link: `/workload-runs/${facts.subject}`,
  to: ['actor', 'team'],
});

/** The failure of a deployment's run is told as the deployment's. */
function onRunEnd(facts: Facts): Notice | undefined {
  const { status, cause, before } = facts;
  if (status === 'withheld') return onRun(facts, 'was not published, since a check failed');
  if (cause === 'deployment') return undefined;
  if (status === 'failed') return onRun(facts, 'has failed');
  if (status === 'unknown') return onRun(facts, 'has ended, and nobody knows how');
  return status === 'succeeded' && before && before !== status ? onRun(facts, 'has succeeded again') : undefined;
}

const NOTICES: Record<string, (facts: Facts) => Notice | false | undefined> = {
  'access.requested': (it) =>
    it.needsOwner &&
    toApprovers(
      it,
      `${it.identities?.join(', ') ?? ''} asks for ${it.unmasked ? 'unmasked ' : ''}access to ${where(it)}`,
    ),
  'access.reminded': (it) =>
    it.waitsFor
      ? onRequest(it, `Your request for ${where(it)} still waits for ${it.waitsFor}`)
      : toApprovers(it, `${it.identities?.join(', ') ?? ''} still waits for access to ${where(it)}`),
  'access.approved': (it) => !it.grants && ended('was approved')(it),
  'access.rejected': ended('was rejected'),
  'access.timed-out': ended('has timed out'),
  'access.cancelled': ended('was cancelled'),
  'access.failed': ended('has failed'),
  'grant.activated': (it) => Boolean(it.requestId) && onRequest(it, `${it.identity} can now read ${where(it)}`),
  'grant.failed': lost('could not be set up'),
  'grant.expiring': (it) =>
    onRequest(
      it,
      `The access of ${it.identity} to ${where(it)} ends soon`,
      `It ends at ${it.expiresAt ?? ''}. You can ask to extend it.`,
    ),
  'grant.expired': lost('has expired'),
  'grant.revoked': lost('was revoked'),
  'acl.stuck': (it) =>
    toApprovers({ ...it, reason: it.note }, `The adapter of ${where(it)} keeps failing to change who can read it`),
  'comment.asked': (it) => onListing(it, `${it.actor} has a question about ${it.name}`, 'team'),
  'comment.reviewed': (it) => onListing(it, `${it.actor} has reviewed ${it.name}`, 'team'),
  'comment.changed': (it) =>
    it.earlierRating !== undefined &&
    onListing(
      it,
      `${it.actor} has replaced their review of ${it.name}: ${it.rating ?? ''} of 5, after ${it.earlierRating}`,
      'team',
    ),
  'comment.answered': (it) =>
    it.followsUp
      ? onListing(it, `${it.actor} has followed up about ${it.name}`, 'people', 'team')
      : onListing(it, `${it.actor} has answered you about ${it.name}`, 'people'),
  'contract.violated': (it) => onContract(it, 'is violated'),
  'contract.stale': (it) => onContract(it, 'has had no report in time'),
  'contract.compliant': (it) => (it.before === 'violated' || it.before === 'stale') && onContract(it, 'holds again'),
  'contract.broken': (it) =>
    toConsumers(
      it,
      `${where(it)} ${it.operation === 'undeploy' ? 'is being undeployed' : 'is getting a breaking change'}`,
      [it.reason, it.text],
    ),
  'dependent.broken': (it) => ({
    ...toConsumers(it, `The ${it.operation ?? ''} of ${where(it)} drops something of yours`, [it.reason, it.text]),
    to: ['people', 'named-teams'],
  }),
  'listing.deprecated': (it) =>
    toConsumers(it, `${where(it)} is deprecated, and ends on ${it.endsAt ? formatEnd(it.endsAt) : ''}`, [
      it.successor && `Use ${it.successor} in its place.`,
      it.note,
    ]),
  'listing.reinstated': (it) =>
    Boolean(it.environment) && toConsumers(it, `The deprecation of ${where(it)} is withdrawn`, [it.note]),
  'deployment.ended': ({ status, operation = '', product, environment, subject }) =>
    (status === 'failed' || status === 'refused') && {
      title: `The ${operation} of ${nameIn(product)} in ${environment} ${status === 'failed' ? 'has failed' : 'was refused'}`,
      link: `/deployments/${subject}`,
      to: ['actor', 'team'],
    },
  'run.ended': (it) => !it.repeats && onRunEnd(it),
  'run.retrying': (it) => it.isInDoubt && it.attempts === 3 && onRun(it, 'waits for its adapter to say how it ended'),
  'drift.detected': ({ product, environment, note }) => ({
    title: `${nameIn(product)} in ${environment} is no longer as it was deployed`,
    text: note,
    link: `/products/${encodeURIComponent(product)}/drift`,
    to: ['team'],
  }),
  'policy.violated': ({ product, environment, policy }) => ({
    title: `${nameIn(product)} in ${environment} breaks the policy "${policy}"`,
    link: `/products/${encodeURIComponent(product)}/compliance`,
    to: ['team'],
  }),
};

export const NOTICED_TYPES = Object.keys(NOTICES);

export function factsOf({ subject, actor, data }: Event): Facts {
  return { ...data, subject, actor } as Facts;
}

export function noticeOf(event: Event): Notice | undefined {
  return NOTICES[event.type]?.(factsOf(event)) || undefined;
}
