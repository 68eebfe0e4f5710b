import { Type } from 'typebox';
import { NewAccessRequest } from '../core/access/schemas.js';
import { ForbiddenError } from '../core/errors.js';
import { hasErrors } from '../core/findings.js';
import { PlanRequest } from '../core/provisioning/schemas.js';
import { closed, Name, Uuid } from '../core/schemas.js';
import { defineTool } from './defineTool.js';

/** Within the minute after which the protocol's clients give up. */
const WAIT_SECONDS = 45;

const { environment, descriptor, product, release, only } = PlanRequest.properties;

export const actingTools = [
  defineTool({
    name: 'check_descriptor',
    description:
      "List what is wrong with a descriptor, with lines and fixes. It stores nothing. Only plan knows the company's types, policies and adapters.",
    effect: 'reads',
    input: Type.Object(
      { descriptor: Type.String({ description: 'YAML or JSON text' }), environment: Type.Optional(Name) },
      closed,
    ),
    async run(_api, input, read) {
      const { findings } = await read(input.descriptor, { deployTo: input.environment });
      return { status: hasErrors(findings) ? 'invalid' : 'valid', findings };
    },
  }),
  defineTool({
    name: 'plan',
    description:
      "Store a plan for a descriptor or for a product of the catalog: what deploying would change, the policies' verdicts, and whom it would break. It deploys nothing.",
    effect: 'adds',
    input: Type.Object({ environment, descriptor, product, release, only }, closed),
    run: (api, body) => api('POST /plans', { wait: WAIT_SECONDS, body }),
  }),
  defineTool({
    name: 'get_plan',
    description: 'Read a stored plan. It waits a while for one that is still validating.',
    effect: 'reads',
    input: Type.Object({ id: Uuid }, closed),
    run: (api, { id }) => api('GET /plans/:id', { id, wait: WAIT_SECONDS }),
  }),
  defineTool({
    name: 'deploy',
    description: 'Run a stored plan. It needs a token that was made with the scope deployments.run.',
    effect: 'changes',
    input: Type.Object({ planId: Uuid }, closed),
    async run(api, body) {
      // Whoever hands an assistant their everyday token has not thereby asked it to deploy.
      const { scope } = await api('GET /me', {});
      if (scope?.includes('deployments.run')) return api('POST /deployments', { wait: WAIT_SECONDS, body });
      throw new ForbiddenError('Deploying through MCP needs a token whose scope names "deployments.run"', {
        fix: `Ask a person to run "meshwright deploy --plan ${body.planId}", or to make such a token.`,
      });
    },
  }),
  defineTool({
    name: 'get_deployment',
    description: 'Read a deployment and its tasks. It waits a while for one that is still running.',
    effect: 'reads',
    input: Type.Object({ id: Uuid }, closed),
    run: (api, { id }) => api('GET /deployments/:id', { id, wait: WAIT_SECONDS }),
  }),
  defineTool({
    name: 'request_access',
    description: 'Ask for access to a product or an output port, with a reason. Its owner then decides.',
    effect: 'adds',
    input: NewAccessRequest,
    run: (api, body) => api('POST /access-requests', { body }),
  }),
];
