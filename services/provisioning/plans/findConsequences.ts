/** What a plan means for contracts, and for those who rely on them. */
import { addTo } from '../../../core/addTo.js';
import { BREAKING, nextVersion } from '../../../core/contracts/changes.js';
import { contractFileOf } from '../../../core/contracts/contractFiles.js';
import { diffPorts, portsOf } from '../../../core/contracts/diffPorts.js';
import type { Consequences, ContractChange } from '../../../core/contracts/schemas.js';
import { type Descriptor, findPart } from '../../../core/descriptors/descriptor.js';
import { type Finding, placed } from '../../../core/findings.js';
import { flowsOf } from '../../../core/marketplace/listingsOf.js';
import { takesDown } from '../../../core/provisioning/goal.js';
import { count } from '../../../core/quantities.js';
import { isWithin, keyOf, shortNameOf } from '../../../core/urn.js';
import { textOf } from '../../../core/yaml/data.js';
import { surroundingsOf } from '../../catalog/store/rows.js';
import type { Context } from '../../context.js';
import { affectedBy } from '../../contracts/affected.js';
import { deprecationsOf, describeEnd } from '../../contracts/deprecations.js';
import { checkGuardians } from '../../contracts/guardians.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { refOf } from '../../deployed/units.js';
import { checkTriggers } from '../../workloads/checkTriggers.js';
import type { Intent } from './intents.js';
import { outcomeOf } from './outcomeOf.js';

const CHANGES_NAMED = 3;

type ProposedPlan = Pick<Intent, 'unit' | 'operation' | 'goal' | 'descriptorHash' | 'locate'>;

export async function findConsequences(
  context: Context,
  plan: ProposedPlan,
): Promise<{ consequences: Consequences; findings: Finding[] }> {
  const { unit, operation, goal, locate = () => ({}) } = plan;
  if (takesDown(plan)) return findConsequencesOfUndeploy(context, plan);
  const next = await outcomeOf(context, plan);
  const live = unit.liveHash === null ? undefined : (await loadDescriptor(context, unit.liveHash)).descriptor;
  const landscape = live && (await surroundingsOf(context, []));
  const changes = live && landscape ? diffPorts(portsOf(live, landscape), next ? portsOf(next, landscape) : []) : [];
  const keys = [...new Set(changes.filter(({ consumer }) => consumer !== 'safe').map(({ port = '' }) => keyOf(port)))];
  const consequences = {
    changes,
    ...(await affectedBy(context, { ...refOf(unit), keys })),
    suggestedVersion: operation === 'deploy' ? nextVersion(textOf(live?.root.version), changes) : undefined,
    acknowledged: goal.acknowledged,
  };
  if (operation === 'rollback' && live && next) {
    const found = await judgeChanges(context, { live, next, consequences });
    return { consequences, findings: found.map(({ code, message }) => ({ severity: 'warning', code, message })) };
  }
  if (operation !== 'deploy' || !next) return { consequences, findings: [] };

  const findings = [
    ...(live ? await judgeChanges(context, { live, next, consequences }) : []),
    ...(await checkGuardians(context, next, unit.environment)),
    ...(await checkSources(context, next)),
    ...(await checkTriggers(context, unit, next)),
  ];
  // With `only`, places in the outcome are not those in the source.
  return {
    consequences,
    findings: goal.only ? findings : findings.map((it) => (it.path ? (placed([it], locate)[0] ?? it) : it)),
  };
}

async function findConsequencesOfUndeploy(
  context: Context,
  { unit, goal, operation }: ProposedPlan,
): Promise<{ consequences: Consequences; findings: Finding[] }> {
  const affected = unit.liveHash === null ? { products: [], holders: [] } : await affectedBy(context, refOf(unit));
  const readers = [
    ...affected.products.filter(({ depth }) => depth === 1).map(({ id }) => id),
    ...affected.holders.map(({ identity }) => identity),
  ];
  // A rollback stays possible, whatever it takes away.
  const isRefused = operation === 'undeploy' && !goal.force;
  const lead = operation === 'rollback' ? 'This rollback leaves nothing deployed, and ' : '';
  const finding: Finding = {
    severity: isRefused ? 'error' : 'warning',
    code: 'contract.in-use',
    message: `${lead}"${unit.product.externalId}" has ${count(readers.length, 'consumer')} in ${unit.environment}: ${readers.slice(0, 5).join(', ')}${readers.length > 5 ? ', …' : ''}`,
    fix: isRefused ? 'Deprecate it, and let them move first. Or add --force.' : undefined,
  };
  return { consequences: { changes: [], ...affected }, findings: readers.length > 0 ? [finding] : [] };
}

async function judgeChanges(
  context: Context,
  { live, next, consequences }: { live: Descriptor; next: Descriptor; consequences: Consequences },
): Promise<Finding[]> {
  const { changes, products, holders, acknowledged, suggestedVersion = '' } = consequences;
  const byPort = new Map<string, ContractChange[]>();
  for (const change of changes.filter(({ consumer }) => consumer !== 'safe'))
    addTo(byPort, keyOf(change.port ?? ''), change);
  const ends = await deprecationsOf(context, [...byPort.keys()]);
  const read = [...products, ...holders].flatMap(({ reads }) => reads);
  const majorOf = ({ root }: Descriptor) => Number(/\d+/.exec(textOf(root.version) ?? '')?.[0] ?? 0);
  // An id that ends in a major version keeps it, whatever `version` says.
  const isNewMajor = !/:\d+$/.test(next.system.id) && majorOf(next) > majorOf(live);

  return [...byPort].map(([key, all]): Finding => {
    const breaking = all.filter(({ consumer }) => consumer === 'breaking');
    const named = breaking.length > 0 ? breaking : all;
    const what =
      named
        .slice(0, CHANGES_NAMED)
        .map(({ message }) => message)
        .join('; ') + (named.length > CHANGES_NAMED ? `; and ${named.length - CHANGES_NAMED} more` : '');
    const path = findPart(next, key)?.path;
    if (breaking.length === 0)
      return {
        severity: 'warning',
        code: 'contract.review',
        message: `The contract of ${shortNameOf(key)} needs review: ${what}`,
        path,
      };

    const hasPromised =
      findPart(live, key)?.fields.dataContract != null ||
      read.some((it) => isWithin(it, key) || it === next.system.key);
    const wasAnnounced = ends.get(key)?.status === 'ended' && breaking.every(({ type }) => type === 'port-removed');
    const isFree = acknowledged !== undefined || isNewMajor || !hasPromised || wasAnnounced;
    const fix = `Make it part of version ${suggestedVersion}, with "meshwright release major". Or add --acknowledge REASON, which its consumers are sent.`;
    return {
      severity: isFree ? 'warning' : 'error',
      code: BREAKING,
      message: `A breaking change to ${shortNameOf(key)}: ${what}`,
      path,
      fix: isFree ? undefined : fix,
    };
  });
}

async function checkSources(context: Context, descriptor: Descriptor): Promise<Finding[]> {
  const flows = flowsOf(descriptor).filter(({ sourceProduct, targetProduct }) => sourceProduct !== targetProduct);
  const ends = await deprecationsOf(
    context,
    flows.map(({ source }) => source),
  );
  const unread = descriptor.components
    .filter(({ fields }) => contractFileOf(fields) !== undefined)
    .map(({ id, path }): Finding => {
      const fix = 'Deploy with the command line or from the catalog, which put the contract in its place.';
      return {
        severity: 'warning',
        code: 'contract.not-read',
        message: `${id} names a file as its contract, which the server cannot read`,
        fix,
        path,
      };
    });
  const deprecated = flows.flatMap(({ source, target }): Finding[] => {
    const end = ends.get(source);
    const fix = end?.successor && `Read "${end.successor}" in its place.`;
    return end
      ? [
          {
            severity: 'warning',
            code: 'contract.deprecated',
            message: `${shortNameOf(target)} reads what will go: ${describeEnd(end)}`,
            fix,
            path: findPart(descriptor, target)?.path,
          },
        ]
      : [];
  });
  return [...unread, ...deprecated];
}
