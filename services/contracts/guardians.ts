/** What a guardian needs in order to be planned and provisioned. */
import { isMarkedContract } from '../../core/contracts/contractOf.js';
import { type Guard, guardsOf, namesGuards } from '../../core/contracts/guardians.js';
import { type Descriptor, findPart, type Part } from '../../core/descriptors/descriptor.js';
import type { Finding } from '../../core/findings.js';
import { suggest } from '../../core/suggest.js';
import { keyOf } from '../../core/urn.js';
import type { Mapping } from '../../core/yaml/data.js';
import type { Context } from '../context.js';
import { issueGuardianToken } from '../identity/guardianTokens.js';
import { guardianPoliciesFor } from './guardianPolicies.js';

export async function checkGuardians(
  context: Context,
  descriptor: Descriptor,
  environment: string,
): Promise<Finding[]> {
  const { system, components } = descriptor;
  const contracts = components.filter(({ fields }) => isMarkedContract(fields)).map(({ id }) => id);
  if (contracts.length === 0 && !components.some(namesGuards)) return [];
  const kind = system.kind ?? 'dataproduct';
  const policies = await guardianPoliciesFor(context, environment, kind);
  const guards = guardsOf(descriptor, (id) => policies.has(id ?? ''));
  const fault = ({ path }: Part, code: string, message: string, fix: string): Finding => ({
    severity: 'error',
    code,
    message,
    fix,
    path,
  });

  const guardians = new Set([...components.filter(namesGuards), ...guards.map(({ guardian }) => guardian)]);
  const unlinked = [...guardians].filter(({ adapterId = '' }) => !policies.get(adapterId));
  const misled = guards.filter(({ contractId }) => !isMarkedContract(findPart(descriptor, contractId)?.fields ?? {}));
  const policyOf = ({ guardian }: Guard) => policies.get(guardian.adapterId ?? '')?.id;
  const doubled = guards.filter((guard, at) =>
    guards
      .slice(0, at)
      .some((it) => keyOf(it.contractId) === keyOf(guard.contractId) && policyOf(it) === policyOf(guard)),
  );
  return [
    ...doubled.map(({ guardian, contractId }) =>
      fault(
        guardian,
        'guardian.twice',
        `"${contractId}" is guarded twice under one policy, so each report would replace the other's`,
        'Keep one of the guards.',
      ),
    ),
    ...unlinked.map((part) => {
      const message = `The guardian ${part.id} has no policy to report to: its tech adapter has none for a ${kind} in ${environment}`;
      return fault(
        part,
        'guardian.no-policy',
        message,
        `Run: meshwright adapter change ${part.adapterId ?? ''} --env ${environment} --guardian ${kind}`,
      );
    }),
    ...misled.map(({ guardian, contractId }) => {
      const near = findPart(descriptor, contractId) ? undefined : suggest(contractId, contracts);
      const fix = near
        ? `Did you mean "${near}"?`
        : 'Name a component of this product that has "__dataContractEnabled: true".';
      return fault(
        guardian,
        'guardian.no-contract',
        `${guardian.id} guards "${contractId}", which is no data contract of this product`,
        fix,
      );
    }),
  ];
}

/** The `info` that a guardian is provisioned with. Beside Witboost's policy id, it has our address and a token of its own. */
export async function briefGuardian(
  context: Context,
  {
    descriptor,
    part,
    unitId,
    environment,
  }: { descriptor: Descriptor; part: Part; unitId: string; environment: string },
): Promise<Mapping | undefined> {
  if (!namesGuards(part) && !isMarkedContract(findPart(descriptor, part.parentKey ?? '')?.fields ?? {}))
    return undefined;
  const policy = (await guardianPoliciesFor(context, environment, descriptor.system.kind ?? 'dataproduct')).get(
    part.adapterId ?? '',
  );
  if (!policy) return undefined;
  const claims = { unitId, key: part.key, product: descriptor.system.key, environment };
  const token = issueGuardianToken(context, claims);
  const __meshwright = { url: context.settings.ownUrl || undefined, token };
  return { publicInfo: {}, privateInfo: { __dataContractGuardian: { policyId: policy.id }, __meshwright } };
}
