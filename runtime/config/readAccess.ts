import { type Static, Type } from 'typebox';
import type { RequestSettings } from '../../core/access/settings.js';
import type { Path } from '../../core/findings.js';
import { parseDuration } from '../../core/quantities.js';
import { closed, Texts } from '../../core/schemas.js';
import type { Complain } from './readAuth.js';

export const Url = Type.String({ format: 'uri', pattern: '^https?://' });
export const Headers = Type.Record(Type.String(), Type.String(), { default: {} });
const Duration = Type.Optional(Type.String());
const Patience = { decideWithin: Duration, remindEvery: Duration };
/** Witboost's own, for how it calls `updateacl`. We retry until the adapter confirms. */
const Unused = Object.fromEntries(
  ['retries', 'polling', 'interval', 'timeout'].map((key) => [key, Type.Optional(Type.Unknown())]),
);

const Hook = Type.Object(
  {
    type: Type.Enum(['notificationAccessControl', 'remoteRequest']),
    target: Type.Optional(Url),
    headers: Headers,
    patchBaseUrl: Type.Optional(Url),
    ...Patience,
  },
  closed,
);

const Rule = Type.Object(
  {
    name: Type.String({ minLength: 1 }),
    sameDomain: Type.Optional(Type.Boolean()),
    selector: Type.Optional(Type.Record(Type.String(), Texts)),
    environments: Type.Optional(Type.Array(Type.String())),
    maxTtl: Duration,
  },
  closed,
);

export const AccessRequestSection = Type.Object(
  {
    ...Unused,
    hooks: Type.Array(Hook, { minItems: 1, default: [{ type: 'notificationAccessControl', headers: {} }] }),
    rules: Type.Array(Rule, { default: [] }),
    invokeUpdateAcl: Type.Boolean({ default: true }),
    ...Patience,
    warnBefore: Duration,
    maxTtl: Duration,
  },
  { ...closed, default: {} },
);

const DAY = 86_400_000;
const AT = ['actionHandlers', 'accessRequest'];

export function readAccess(
  section: Static<typeof AccessRequestSection>,
  hasServerKey: boolean,
  complain: Complain,
): RequestSettings {
  function time(text: string | undefined, ...path: Path): number | undefined {
    const duration = text === undefined ? undefined : (parseDuration(text) ?? 0);
    if (duration !== undefined && !(duration >= 1000 && duration <= 36_500 * DAY))
      complain([...AT, ...path], `"${text ?? ''}" is no duration from 1s to 100 years`, 'Write it like 12h or 14d.');
    return duration;
  }
  const decideWithin = time(section.decideWithin, 'decideWithin') ?? 14 * DAY;
  const remindEvery = time(section.remindEvery, 'remindEvery') ?? 2 * DAY;

  const hooks = section.hooks.map(({ type, ...hook }, index, all) => {
    const path = [...AT, 'hooks', index];
    const isRemote = type === 'remoteRequest';
    if (isRemote !== (hook.target !== undefined))
      complain(path, 'A remoteRequest hook has a target, and no other hook has', 'Correct "target" or "type".');
    if (isRemote && !hasServerKey)
      complain(path, 'The service could not sign its answer', 'Set a secret under backend.auth.keys.');
    if (!isRemote && all.findIndex((other) => other.type === type) < index)
      complain(path, 'The owner is asked only once', 'Remove this hook.');
    return {
      ...hook,
      decideWithin: time(hook.decideWithin, 'hooks', index, 'decideWithin') ?? decideWithin,
      remindEvery: time(hook.remindEvery, 'hooks', index, 'remindEvery') ?? remindEvery,
    };
  });
  const rules = section.rules.map((rule, index) => {
    if (!rule.sameDomain && Object.keys(rule.selector ?? {}).length === 0 && !rule.environments)
      complain(
        [...AT, 'rules', index],
        `The rule "${rule.name}" would approve everything`,
        'Give it sameDomain, selector or environments.',
      );
    return { ...rule, maxTtl: time(rule.maxTtl, 'rules', index, 'maxTtl') };
  });
  const warnBefore = time(section.warnBefore, 'warnBefore') ?? 3 * DAY;
  return { hooks, rules, invokeUpdateAcl: section.invokeUpdateAcl, warnBefore, maxTtl: time(section.maxTtl, 'maxTtl') };
}
