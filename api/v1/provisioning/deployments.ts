import { Type } from 'typebox';
import {
  Deployment,
  DeploymentRequest,
  DeploymentSummary,
  LogLine,
  UnitQuery,
} from '../../../core/provisioning/schemas.js';
import { closed, EventSchema, Name, Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import { abandonDeployment } from '../../../services/provisioning/deployments/abandonDeployment.js';
import { cancelDeployment } from '../../../services/provisioning/deployments/cancelDeployment.js';
import {
  getDeployment,
  listDeployments,
  listLogs,
  listProgress,
} from '../../../services/provisioning/deployments/readDeployments.js';
import { requestDeployment } from '../../../services/provisioning/deployments/requestDeployment.js';
import { route } from '../../route.js';

export const deploymentRoutes = [
  route('POST /deployments', {
    summary: 'Run a plan',
    needs: 'deployments.run',
    input: Type.Object({ wait: Wait }),
    body: DeploymentRequest,
    reply: Deployment,
    status: 202,
    startsWork: true,
    async handle({ context, actor, input, body, rowId: id }) {
      await requestDeployment(context, actor, id, body);
      return getDeployment(context, actor, { id, ...input });
    },
  }),
  route('GET /deployments', {
    summary: 'List deployments, newest first',
    needs: 'deployments.read',
    input: UnitQuery,
    reply: Page(DeploymentSummary),
    handle: ({ context, actor, input }) => listDeployments(context, actor, input),
  }),
  route('GET /deployments/:id', {
    summary: 'Read a deployment and its tasks',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Deployment,
    handle: ({ context, actor, input }) => getDeployment(context, actor, input),
  }),
  route('POST /deployments/:id/cancel', {
    summary: 'Start no further task. Those that run are heard out',
    needs: 'deployments.run',
    input: Type.Object({ id: Uuid }),
    reply: Deployment,
    status: 202,
    async handle({ context, actor, input }) {
      await cancelDeployment(context, actor, input.id);
      return getDeployment(context, actor, input);
    },
  }),
  route('POST /deployments/:id/abandon', {
    summary: 'End it now. The components whose tasks run become unknown',
    needs: 'operations.manage',
    input: Type.Object({ id: Uuid }),
    body: Type.Object({ reason: Type.Optional(Type.String({ maxLength: 1_000 })) }, closed),
    reply: Deployment,
    async handle({ context, actor, input, body }) {
      await abandonDeployment(context, actor, { ...input, ...body });
      return getDeployment(context, actor, input);
    },
  }),
  route('GET /deployments/:id/events', {
    summary: "Follow a deployment's progress",
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, ...PageQuery.properties, wait: Wait }),
    reply: Page(EventSchema),
    handle: ({ context, actor, input }) => listProgress(context, actor, input),
  }),
  route('GET /deployments/:id/logs', {
    summary: 'Read what the adapters logged',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, component: Type.Optional(Name), ...PageQuery.properties }),
    reply: Page(LogLine),
    handle: ({ context, actor, input }) => listLogs(context, actor, input),
  }),
];
