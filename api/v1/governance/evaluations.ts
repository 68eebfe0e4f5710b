import { Type } from 'typebox';
import {
  Compliance,
  Evaluation,
  EvaluationRequest,
  Judgement,
  PreviewRequest,
  ReportedResult,
  Result,
  ResultQuery,
  TrialRequest,
  Verdict,
} from '../../../core/governance/schemas.js';
import { closed, Name, Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import { reportResults } from '../../../services/contracts/reportResults.js';
import { getEvaluation } from '../../../services/governance/evaluations.js';
import { listCompliance } from '../../../services/governance/listCompliance.js';
import { listResults } from '../../../services/governance/results.js';
import { evaluate, startPreview, startRun, tryRule } from '../../../services/governance/trials.js';
import { route } from '../../route.js';
import { PolicyRef } from './policies.js';

export const evaluationRoutes = [
  route('POST /verdicts', {
    summary: 'Ask what the deploy-time policies say about a descriptor, or about what is deployed',
    needs: 'policies.evaluate',
    costly: true,
    body: EvaluationRequest,
    reply: Page(Verdict),
    handle: async ({ context, actor, body }) => ({ items: await evaluate(context, actor, body) }),
  }),
  route('POST /policy-trials', {
    summary: 'Try a rule on one product',
    needs: 'policies.manage',
    costly: true,
    body: TrialRequest,
    reply: Judgement,
    handle: ({ context, actor, body }) => tryRule(context, actor, body),
  }),
  route('POST /policy-previews', {
    summary: 'Run a draft or an edit on every product, to see who would newly fail',
    needs: 'policies.manage',
    costly: true,
    input: Type.Object({ wait: Wait }),
    body: PreviewRequest,
    reply: Evaluation,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input, body, rowId: id }) {
      await startPreview(context, actor, id, body);
      return getEvaluation(context, actor, { id, ...input });
    },
  }),
  route('POST /policies/:policy/runs', {
    summary: 'Run a policy now, over what is deployed',
    needs: 'policies.manage',
    costly: true,
    input: Type.Object({ ...PolicyRef.properties, wait: Wait }),
    reply: Evaluation,
    status: 201,
    startsWork: true,
    async handle({ context, actor, input: { policy, wait }, rowId: id }) {
      await startRun(context, actor, id, policy);
      return getEvaluation(context, actor, { id, wait });
    },
  }),
  route('GET /evaluations/:id', {
    summary: 'Read a run, a preview or a report',
    needs: 'policies.evaluate',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Evaluation,
    handle: ({ context, actor, input }) => getEvaluation(context, actor, input),
  }),
  route('POST /policies/:policy/results', {
    summary: 'Report results to a passive policy or metric',
    needs: 'policies.report',
    input: PolicyRef,
    body: Type.Object({ results: Type.Array(ReportedResult, { maxItems: 250 }) }, closed),
    status: 204,
    handle: ({ context, actor, input, body }) => reportResults(context, actor, input.policy, body.results),
  }),
  route('GET /policy-results', {
    summary: 'List what policies and metrics have said about what is deployed, newest first',
    needs: 'policies.read',
    input: ResultQuery,
    reply: Page(Result),
    handle: ({ context, actor, input }) => listResults(context, actor, input),
  }),
  route('GET /compliance', {
    summary: 'List deployed products with their compliance',
    needs: 'policies.read',
    input: Type.Object({ environment: Type.Optional(Name), ...PageQuery.properties }),
    reply: Page(Compliance),
    handle: ({ context, actor, input }) => listCompliance(context, actor, input),
  }),
];
