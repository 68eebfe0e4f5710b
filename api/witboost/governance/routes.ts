import { type Static, Type } from 'typebox';
import { coversEnvironment } from '../../../core/governance/perimeter.js';
import type { Policy } from '../../../core/governance/schemas.js';
import { Name, Uuid } from '../../../core/schemas.js';
import { reportResults } from '../../../services/contracts/reportResults.js';
import { getEvaluation } from '../../../services/governance/evaluations.js';
import { allPolicies, getPolicy } from '../../../services/governance/policies.js';
import { startReport } from '../../../services/governance/trials.js';
import { pageSize } from '../../../services/paging.js';
import { route } from '../../route.js';
import { guestTo } from './guestTo.js';
import { reportOf, witboostPolicy } from './shapes.js';

const Maybe = Type.Optional(Type.String());
const orNull = <Schema extends Parameters<typeof Type.Optional>[0]>(schema: Schema) =>
  Type.Optional(Type.Union([schema, Type.Null()]));

const Search = Type.Object({
  status: Maybe,
  trigger: Maybe,
  timing: Maybe,
  environment: Maybe,
  text: Maybe,
  'id-in': Maybe,
  'sort-order': Maybe,
  'sort-by': Maybe,
  limit: Type.Optional(Type.Integer({ minimum: 1 })),
  offset: Type.Optional(Type.Integer({ minimum: 0 })),
});

const PassiveResult = Type.Object({
  resource: Type.Object({ id: Name }),
  result: Type.Object({
    satisfiesPolicy: Type.Optional(Type.Boolean()),
    value: Type.Optional(Type.Number()),
    errors: orNull(Type.Array(Type.String())),
    details: Type.Optional(Type.Unknown()),
  }),
});

export const governanceRoutes = ['/datamesh.provisioningcoordinator', '/governance-platform'].flatMap((prefix) => {
  const base = `${prefix.slice(1)}/v1/computational-governance`;
  const lists = (['policy', 'metric'] as const).flatMap((type) => {
    const path = `${base}/${type === 'policy' ? 'policies' : 'metrics'}`;
    return [
      route(`GET /${path}`, {
        summary: `List each ${type}`,
        needs: 'policies.read',
        guest: guestTo('read'),
        input: Search,
        async handle({ context, actor, input }) {
          const found = (await allPolicies(context, actor)).filter((it) => it.rule.type === type && matches(it, input));
          if (input['sort-order']?.toLowerCase() === 'desc') found.reverse();
          const limit = pageSize(context, input);
          const { offset = 0 } = input;
          const data = found
            .slice(offset, offset + limit)
            .map((it) => witboostPolicy(it, context.settings.environments));
          return { data, meta: { pagination: { limit, offset, total: found.length } } };
        },
      }),
      route(`GET /${path}/:id`, {
        summary: `Read a ${type}`,
        needs: 'policies.read',
        guest: guestTo('read'),
        input: Type.Object({ id: Name }),
        handle: async ({ context, actor, input }) =>
          witboostPolicy(await getPolicy(context, actor, input.id), context.settings.environments),
      }),
      route(`POST /${path}/:id/evaluation-results`, {
        summary: `Report results to a passive ${type}`,
        needs: 'policies.report',
        guest: guestTo('report'),
        input: Type.Object({ id: Name, environment: Name }),
        body: Type.Array(PassiveResult, { maxItems: 250 }),
        async handle({ context, actor, input: { id, environment }, body }) {
          const results = body.map(({ resource, result }) => ({
            ...result,
            errors: result.errors ?? undefined,
            resource: resource.id,
            environment,
          }));
          await reportResults(context, actor, id, results);
          return { accepted: results.length };
        },
      }),
    ];
  });

  return [
    ...lists,
    route(`POST /${base}/evaluate`, {
      summary: 'Start to evaluate a descriptor',
      needs: 'policies.evaluate',
      guest: guestTo('evaluate'),
      costly: true,
      startsWork: true,
      status: 202,
      body: Type.Object({
        id: Name,
        environment: Name,
        resourceType: Name,
        descriptor: Type.String(),
        displayName: orNull(Type.String()),
      }),
      async handle({ context, actor, body: { id, environment, resourceType, descriptor, displayName }, rowId }) {
        await startReport(context, actor, rowId, {
          id,
          environment,
          resourceType,
          descriptor,
          displayName: displayName ?? id,
        });
        return { reportId: rowId };
      },
    }),
    route(`GET /${base}/evaluation-reports/:id`, {
      summary: 'Read a report',
      needs: 'policies.evaluate',
      guest: guestTo('evaluate'),
      input: Type.Object({ id: Uuid }),
      handle: async ({ context, actor, input }) => reportOf(await getEvaluation(context, actor, { ...input, wait: 2 })),
    }),
  ];
});

function matches({ id, name, status, rule }: Policy, search: Static<typeof Search>): boolean {
  const allows = (list: string | undefined, value: string) =>
    !list ||
    list
      .toLowerCase()
      .split(/\s*,\s*/)
      .includes(value);
  return (
    allows(search.status, status) &&
    allows(search.trigger, rule.trigger) &&
    allows(search.timing, rule.timing) &&
    allows(search['id-in'], id) &&
    (!search.environment || coversEnvironment(rule, search.environment)) &&
    `${name}\n${rule.description ?? ''}`.toLowerCase().includes(search.text?.toLowerCase() ?? '')
  );
}
