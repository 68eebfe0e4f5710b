import { type Static, Type } from 'typebox';
import { readDescriptorAside } from '../../../clients/yaml/readDescriptorAside.js';
import { Reason } from '../../../core/contracts/schemas.js';
import { InputError, NotFoundError } from '../../../core/errors.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import { Name, Uuid } from '../../../core/schemas.js';
import { keyOf } from '../../../core/urn.js';
import { textOf } from '../../../core/yaml/data.js';
import { updateAcl } from '../../../services/access/updateAcl.js';
import type { Context } from '../../../services/context.js';
import { requestDeployment } from '../../../services/provisioning/deployments/requestDeployment.js';
import { createPlan } from '../../../services/provisioning/plans/createPlan.js';
import { getPlan } from '../../../services/provisioning/plans/readPlans.js';
import { route } from '../../route.js';
import { dagOf, phasesOf, runOf, validationStatusOf } from './executionPlans.js';
import { unitStatus, UnitStatusQuery } from './unitStatus.js';

const BASE = '/datamesh.provisioningcoordinator';

const Request = Type.Object({
  force: Type.Optional(Type.Boolean({ description: 'For an undeploy of what others read' })),
  acknowledge: Type.Optional(Reason),
  descriptor: Type.String(),
  environment: Type.Optional(Name),
  removeData: Type.Optional(Type.Boolean()),
});
const Token = Type.Object({ token: Uuid });
const startsRun = { body: Request, status: 202, startsWork: true };

export const coordinatorRoutes = [
  route(`POST ${BASE}/v2/validate`, {
    summary: 'Start a validation',
    needs: 'deployments.plan',
    costly: true,
    ...startsRun,
    async handle({ context, actor, body, rowId }) {
      await createPlan(context, actor, rowId, await deployRequest(context, body));
      return rowId;
    },
  }),

  route(`GET ${BASE}/v2/validate/:token/status`, {
    summary: 'Read a validation',
    needs: 'deployments.read',
    input: Token,
    async handle({ context, actor, input }) {
      const { plan } = await runOf(context, actor, input.token);
      return { status: validationStatusOf(plan), validationSummaryStatus: { results: phasesOf(plan) } };
    },
  }),

  route(`POST ${BASE}/v1/preview`, {
    summary: 'List the operations that a deployment would carry out',
    needs: 'deployments.plan',
    costly: true,
    body: Request,
    startsWork: true,
    async handle({ context, actor, body, rowId: id }) {
      await createPlan(context, actor, id, await deployRequest(context, body));
      const { steps } = await getPlan(context, actor, { id });
      return { planId: id, operations: steps.filter(({ action }) => action !== 'unchanged') };
    },
  }),

  route(`POST ${BASE}/v1/deploy`, {
    summary: 'Validate and deploy a descriptor',
    needs: 'deployments.run',
    costly: true,
    ...startsRun,
    async handle({ context, actor, body, rowId }) {
      await createPlan(context, actor, rowId, await deployRequest(context, body));
      await requestDeployment(context, actor, rowId, { planId: rowId });
      return rowId;
    },
  }),

  route(`POST ${BASE}/v1/undeploy`, {
    summary: 'Undeploy the product that a descriptor names',
    needs: 'deployments.run',
    costly: true,
    ...startsRun,
    async handle({ context, actor, body, rowId }) {
      await createPlan(context, actor, rowId, {
        operation: 'undeploy',
        ...(await unitOf(context, body)),
        removeData: body.removeData,
        force: body.force,
      });
      await requestDeployment(context, actor, rowId, { planId: rowId });
      return rowId;
    },
  }),

  route(`GET ${BASE}/v1/execution-plans/:token/status`, {
    summary: 'Read a run',
    needs: 'deployments.read',
    input: Token,
    async handle({ context, actor, input }) {
      const dag = dagOf(await runOf(context, actor, input.token));
      return { status: dag.status, dag };
    },
  }),

  route(`GET ${BASE}/v1/deployment-units/:product/status`, {
    summary: "Read a product's state in an environment",
    needs: 'deployments.read',
    input: UnitStatusQuery,
    handle: ({ context, actor, input }) => unitStatus(context, actor, input),
  }),

  route(`GET ${BASE}/v1/deployment-units/:product/components/:component/status`, {
    summary: "Read a component's state in an environment",
    needs: 'deployments.read',
    input: Type.Object({ ...UnitStatusQuery.properties, component: Name }),
    async handle({ context, actor, input: { component, ...unit } }) {
      const all = (await unitStatus(context, actor, unit)).provisioningDetails?.componentsStatus;
      if (!all) return { componentId: component, status: 'NOT_DEPLOYED' };
      const found = all.find(({ componentId }) => keyOf(componentId) === keyOf(component));
      if (!found) throw new NotFoundError(`"${unit.product}" has no component "${component}" in ${unit.environment}`);
      return found;
    },
  }),

  route(`POST ${BASE}/v1/updateacl`, {
    summary: 'Give exactly these identities access to a deployed component',
    needs: 'deployments.run',
    costly: true,
    body: Type.Object({ componentId: Name, environment: Name, refs: Type.Array(Name) }),
    async handle({ context, actor, body }) {
      await updateAcl(context, actor, body);
      return { status: 'COMPLETED', result: '' };
    },
  }),
];

async function deployRequest(context: Context, request: Static<typeof Request>) {
  const { descriptor, removeData, acknowledge, environment = (await unitOf(context, request)).environment } = request;
  return { descriptor, environment, removeData, acknowledge };
}

/** The coordinator takes the product and the environment from the descriptor. */
async function unitOf({ settings: { limits } }: Context, request: Static<typeof Request>) {
  const { descriptor, findings } = await readDescriptorAside(request.descriptor, { limits });
  if (!descriptor?.system.id) throw refusalOf(findings, 'The descriptor');
  const environment = request.environment ?? textOf(descriptor.root.environment);
  if (environment !== undefined) return { product: descriptor.system.id, environment };
  throw new InputError('The descriptor names no environment', { fix: 'Add "environment" to it, or to the request.' });
}
