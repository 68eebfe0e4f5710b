import { Type } from 'typebox';
import { Reason } from '../../../core/contracts/schemas.js';
import { Plan, PlanRequest, PlanSummary, UnitQuery } from '../../../core/provisioning/schemas.js';
import { closed, Page, Uuid, Wait } from '../../../core/schemas.js';
import { acknowledgePlan } from '../../../services/provisioning/plans/acknowledge.js';
import { createPlan } from '../../../services/provisioning/plans/createPlan.js';
import { getPlan, getPreviewedPlan, listPlans } from '../../../services/provisioning/plans/readPlans.js';
import { reviewPlan } from '../../../services/provisioning/plans/review.js';
import { route } from '../../route.js';

export const planRoutes = [
  route('POST /plans', {
    summary: 'Store a plan. It is `validating` until the adapters have answered',
    needs: 'deployments.plan',
    costly: true,
    input: Type.Object({ wait: Wait }),
    body: PlanRequest,
    reply: Plan,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input, body, rowId: id }) {
      await createPlan(context, actor, id, body);
      return input.wait === undefined
        ? getPreviewedPlan(context, actor, id)
        : getPlan(context, actor, { id, ...input });
    },
  }),
  route('GET /plans', {
    summary: 'List plans, newest first',
    needs: 'deployments.read',
    input: Type.Object({
      ...UnitQuery.properties,
      waiting: Type.Optional(Type.Boolean({ description: 'Only those that wait for your approval' })),
    }),
    reply: Page(PlanSummary),
    handle: ({ context, actor, input }) => listPlans(context, actor, input),
  }),
  route('GET /plans/:id', {
    summary: 'Read a plan',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Plan,
    handle: ({ context, actor, input }) => getPlan(context, actor, input),
  }),
  route('POST /plans/:id/acknowledge', {
    summary: "Let a plan's breaking changes through, with a reason that its consumers are sent",
    needs: 'deployments.plan',
    input: Type.Object({ id: Uuid }),
    body: Type.Object({ reason: Reason }, closed),
    reply: Plan,
    async handle({ context, actor, input, body }) {
      await getPlan(context, actor, { ...input, wait: 60 });
      await acknowledgePlan(context, actor, { ...input, ...body });
      return getPlan(context, actor, input);
    },
  }),
  route('POST /plans/:id/review', {
    summary: "Approve or reject somebody else's plan",
    needs: 'plans.approve',
    input: Type.Object({ id: Uuid }),
    body: Type.Object({ approve: Type.Boolean(), note: Type.Optional(Type.String({ maxLength: 2000 })) }, closed),
    reply: Plan,
    async handle({ context, actor, input, body }) {
      await getPreviewedPlan(context, actor, input.id);
      await reviewPlan(context, actor, { ...input, ...body });
      return getPlan(context, actor, input);
    },
  }),
];
