/** Either what is there becomes what was deployed, or the repository comes to say what is there. */
import { addTo } from '../../core/addTo.js';
import { dependenciesOf } from '../../core/descriptors/dependenciesOf.js';
import { canAdopt, type ComponentVerdict, isOfAccess } from '../../core/drift/verdicts.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import { reachableFrom } from '../../core/graphs/dependencyOrder.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { wantedOf } from '../../core/provisioning/goal.js';
import { keyOf, shortNameOf } from '../../core/urn.js';
import { writeJson } from '../../core/yaml/json.js';
import { findProduct } from '../catalog/products.js';
import type { Context } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { refOf } from '../deployed/units.js';
import { intendDeploy } from '../provisioning/plans/intents.js';
import { storePlan } from '../provisioning/plans/storePlan.js';
import { findTemplate, suggestParams } from '../reverse/forms.js';
import { recordReverse } from '../reverse/reverseProvisionings.js';
import { findSubject } from '../reverse/subject.js';
import { type CheckRow, findCheck } from './checks.js';

/**
 * Stores a plan under `id` that provisions what has drifted, and what depends on that, as it was deployed: whatever the
 * repository says by now stays out of it. Policies and approvals apply as to any plan.
 */
export async function planRedeploy(
  context: Context,
  actor: Actor,
  id: string,
  { checkId, removeData }: { checkId: string; removeData?: boolean },
): Promise<void> {
  if (await context.db.plan.count({ where: { id } })) return;
  const { unit, drifted } = await findDrift(context, actor, checkId);
  const source = await loadDescriptor(context, unit.liveHash ?? '');
  const graph = dependenciesOf(wantedOf(source).map(({ part }) => part));
  const dependents = new Map<string, string[]>();
  for (const [key, needs] of graph) for (const need of needs) addTo(dependents, need, key);
  const only = reachableFrom(
    drifted.map((component) => keyOf(component.id)),
    (key) => dependents.get(key) ?? [],
  );

  const reading = { descriptor: source.descriptor, findings: [], locate: () => ({}) };
  const request = { environment: unit.environment, only: [...only], force: true, removeData };
  const intent = await intendDeploy(context, actor, reading, request);
  const mendAccess = drifted.filter(({ differences }) => differences.some(isOfAccess)).map((it) => keyOf(it.id));
  await storePlan(context, actor, { id, ...intent, goal: { ...intent.goal, mendAccess, mendDrift: true } });
}

/** Records a reverse provisioning under `id`, whose updates make a component's entity say what is there. */
export async function requestAdoption(
  context: Context,
  actor: Actor,
  id: string,
  { checkId, component }: { checkId: string; component: string },
): Promise<void> {
  const { unit, drifted } = await findDrift(context, actor, checkId);
  const { environment, product } = refOf(unit);
  const verdict = drifted.find((it) => [it.id, shortNameOf(it.id)].map(keyOf).includes(keyOf(component)));
  if (!verdict)
    throw new NotFoundError(`The check found no drift in "${component}"`, { fix: 'Name one that has drifted.' });
  if (!canAdopt(verdict)) {
    throw new ConflictError(`Only the access to "${verdict.name}" has drifted, and no commit can grant that`, {
      fix: 'Redeploy it. Whoever needs access can ask for it in the marketplace.',
    });
  }
  if (!(await findProduct(context, product))) {
    throw new NotFoundError(`"${product}" is not in the catalog, so Meshwright knows no repository to commit to`, {
      fix: 'Add its repository or folder with: meshwright catalog add',
    });
  }

  const subject = await findSubject(context, actor, { entity: verdict.id, environment });
  const { mesh: fields, member } = subject;
  const template = await findTemplate(context, fields);
  const params = await suggestParams(context, { entity: member.entity.ref, environment, fields, template });
  await recordReverse(context, actor, { id, subject, params: writeJson(params), updates: verdict.updates });
}

async function findDrift(
  context: Context,
  actor: Actor,
  id: string,
): Promise<CheckRow & { drifted: ComponentVerdict[] }> {
  const check = await findCheck(context, id);
  authorize(actor, 'deployments.plan', refOf(check.unit));
  const fix = 'Check again with: meshwright drift';
  if (check.status !== 'drifted') throw new ConflictError('That check has found no drift', { fix });
  if (check.revision !== check.unit.revision)
    throw new ConflictError('The product has been deployed since that check', { fix });
  return { ...check, drifted: check.components.filter(({ status }) => status === 'drifted') };
}
