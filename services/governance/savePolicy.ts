import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { standingAt } from '../../core/governance/grace.js';
import { recordInForce } from '../../core/governance/records.js';
import { checkRule, completeRule, IN_FORCE } from '../../core/governance/rules.js';
import type { DecisionRecord, Policy, PolicyStatus, Rule, RuleDraft } from '../../core/governance/schemas.js';
import { keyOf } from '../../core/urn.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent } from '../events/events.js';
import { requestRun } from './evaluations.js';
import { policyOf, WITHOUT_RECORDS } from './rows.js';

interface Saved {
  name: string;
  status: PolicyStatus;
  graceUntil?: string;
  rule: Rule;
  entity?: string | null;
  records?: DecisionRecord[];
}

/** The rule with its defaults, if it can be run. `file` names its script in findings. */
export async function soundRule({ cue, settings }: Context, draft: RuleDraft, file?: string): Promise<Rule> {
  const rule = completeRule(draft);
  const broken = rule.cueScript === undefined ? [] : await cue.compile(rule.cueScript);
  const findings = [...checkRule(rule, settings.environments), ...broken.map((finding) => ({ ...finding, file }))];
  if (findings[0]) throw new InputError(findings[0].message, { findings });
  return rule;
}

/** The one way in which a policy is written. Call it under `lockPolicies`. A changed rule makes a new version. */
export async function savePolicy(
  context: Context,
  actor: string,
  before: Policy | undefined,
  next: Saved,
): Promise<Policy> {
  const { db } = context;
  const { name, entity, records } = next;
  const { status, graceUntil } = standingAt(new Date(), next);
  const rule = toJson(next.rule);
  const isRevised = !isDeepStrictEqual(rule, before?.rule);
  const version = (before?.version ?? 0) + Number(isRevised);
  const decided = recordInForce(records ?? []);
  const record = decided ? toJson({ number: decided.number, title: decided.title }) : Prisma.DbNull;
  const data = {
    name,
    status,
    graceUntil: graceUntil ?? null,
    version,
    rule,
    entity,
    ...(records && { records: toJson(records), record }),
  };
  const key = keyOf(name);
  const row = await db.policy.upsert({ where: { key }, create: { key, ...data }, update: data, omit: WITHOUT_RECORDS });
  const policy = policyOf(context, row);
  if (!isRevised && status === before?.status && graceUntil === before.graceUntil) return policy;

  if (isRevised) await db.policyVersion.create({ data: { policyId: row.id, version, rule, createdBy: actor } });
  const type = before ? 'policy.changed' : 'policy.added';
  await appendEvent(context, {
    type,
    actor,
    subject: row.id,
    data: { name, version, state: status, before: before?.status, graceUntil },
  });
  await renewResults(context, before, policy);
  return policy;
}

/** What an engine said before a pause, or before it was taken away, is history, and counts no longer. */
async function renewResults(context: Context, before: Policy | undefined, policy: Policy): Promise<void> {
  const isRun = ({ status, rule }: Policy) => IN_FORCE.includes(status) && rule.trigger === 'active';
  if (before?.rule.trigger === 'active' && !(isRun(before) && isRun(policy)))
    await context.db.policyResult.updateMany({ where: { policyId: policy.id, latest: true }, data: { latest: false } });
  if (isRun(policy)) await requestRun(context, { policyId: policy.id });
  else if (before && [before, policy].some(({ status }) => IN_FORCE.includes(status)))
    await context.announce.policiesRan(context);
}
