import { Type } from 'typebox';
import { Plan, PlanRequest, PlanSummary, UnitQuery } from '../../../core/provisioning/schemas.js';
import { Page, Uuid, Wait } from '../../../core/schemas.js';
import { createPlan } from '../../../services/provisioning/plans/createPlan.js';
import { getPlan, listPlans } from '../../../services/provisioning/plans/readPlans.js';
import { route } from '../../route.js';

export const planRoutes = [
  route('POST /plans', {
    summary: 'Store a plan. It is `validating` until the adapters have answered',
    input: Type.Object({ wait: Wait }),
    body: PlanRequest,
    reply: Plan,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input, body, rowId: id }) {
      await createPlan(context, actor, id, body);
      return getPlan(context, actor, { id, ...input });
    },
  }),
  route('GET /plans', {
    summary: 'List plans, newest first',
    input: UnitQuery,
    reply: Page(PlanSummary),
    handle: ({ context, actor, input }) => listPlans(context, actor, input),
  }),
  route('GET /plans/:id', {
    summary: 'Read a plan',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Plan,
    handle: ({ context, actor, input }) => getPlan(context, actor, input),
  }),
];
