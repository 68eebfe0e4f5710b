import { type Static, Type } from 'typebox';
import { checkSchema } from '../../core/checkSchema.js';
import { InputError } from '../../core/errors.js';
import { completeRule } from '../../core/governance/rules.js';
import type { Policy } from '../../core/governance/schemas.js';
import { isUuid } from '../../core/isUuid.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import { Name } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { findPolicies, lockPolicies } from '../governance/rows.js';
import { savePolicy } from '../governance/savePolicy.js';

const Properties = Type.Unsafe<TechAdapter['properties']>({ type: 'object' });

const Spec = Type.Object({
  id: Type.Optional(Name),
  name: Type.Optional(Type.String({ minLength: 1, maxLength: 200 })),
  description: Type.Optional(Type.String()),
});
const Registration = Type.Object({
  policies: Type.Array(Type.Object({ resourceType: Name, spec: Spec }), { minItems: 1 }),
});
type Entry = Static<typeof Registration>['policies'][number];

const AT = ['properties', 'dataContractGuardian'];

function registrationOf({ properties }: Pick<TechAdapter, 'properties'>): unknown {
  return (properties as { dataContractGuardian?: unknown }).dataContractGuardian ?? undefined;
}

function entriesOf(adapter: Pick<TechAdapter, 'properties'>): Entry[] {
  const checked = checkSchema(Registration, registrationOf(adapter));
  return checked.ok ? checked.value.policies : [];
}

/** Makes or checks the passive policy of each resource type that a guardian's adapter names. Call it in a transaction. */
export async function linkGuardianPolicies(context: Context, actor: string, adapter: TechAdapter): Promise<void> {
  if (registrationOf(adapter) === undefined) return;
  const refusal = (message: string, fix: string) => new InputError(message, { code: errorCodes.badAdapter, fix });
  const checked = checkSchema(Registration, registrationOf(adapter), AT);
  if (!checked.ok)
    throw refusal(
      checked.findings.map(({ message }) => message).join('; '),
      'Give "policies", each with resourceType and spec.',
    );

  await lockPolicies(context, 'change');
  const seen = new Set<string>();
  for (const { resourceType, spec } of checked.value.policies) {
    if (seen.size === seen.add(keyOf(resourceType)).size)
      throw refusal(`It has two policies for ${resourceType}`, 'Give one for each resource type.');
    const policy = await policyFor(context, spec);
    if (policy?.rule.trigger === 'passive' && policy.rule.type === 'policy') continue;
    if (policy) throw refusal(`"${policy.name}" is no passive policy`, 'Name a passive one, or a new one.');
    if (spec.id !== undefined || spec.name === undefined)
      throw refusal(
        `There is no policy ${spec.id ?? ''}`.trim(),
        'Give the id of a passive policy, or a name for a new one.',
      );
    const rule = completeRule({ trigger: 'passive', resourceType, description: spec.description });
    await savePolicy(context, actor, undefined, { name: spec.name, status: 'enabled', rule });
  }
}

/** For each guardian's adapter in an environment, its policy for this kind of system, if it has one. */
export async function guardianPoliciesFor(
  context: Context,
  environment: string,
  resourceType: string,
): Promise<Map<string, Policy | undefined>> {
  const found = new Map<string, Policy | undefined>();
  for (const adapter of await guardianAdapters(context, environment)) {
    const entry = entriesOf(adapter).find((it) => keyOf(it.resourceType) === keyOf(resourceType));
    found.set(adapter.templateId, entry && (await policyFor(context, entry.spec)));
  }
  return found;
}

export async function isGuardianPolicy(context: Context, { id, name }: Policy): Promise<boolean> {
  const specs = (await guardianAdapters(context)).flatMap(entriesOf).map(({ spec }) => spec);
  return specs.some((spec) => (spec.id === undefined ? keyOf(spec.name ?? '') === keyOf(name) : keyOf(spec.id) === id));
}

function guardianAdapters(
  { db }: Context,
  environment?: string,
): Promise<Pick<TechAdapter, 'templateId' | 'properties'>[]> {
  return queryRows(db, { templateId: Text, properties: Properties })`
    SELECT "templateId", properties FROM "TechAdapter"
    WHERE jsonb_typeof(properties->'dataContractGuardian') = 'object' AND environment = coalesce(${environment ?? null}::text, environment)`;
}

async function policyFor(context: Context, { id, name = '' }: Entry['spec']): Promise<Policy | undefined> {
  if (id !== undefined && !isUuid(id)) return undefined;
  return (await findPolicies(context, id === undefined ? { key: keyOf(name) } : { id }))[0];
}
