import {
  AdapterError,
  defineHandler,
  type Handler,
  type RunOutcome,
  type RunTerms,
} from '../../../adapters-sdk/index.js';
import type { Adapter, Request } from '../adapter.js';
import { enter, inWorkspace, type Workspace } from '../database/workspace.js';
import { adoptedSchemasOf, partOf } from '../describe/product.js';
import { describeWorkload, problemsOfAudit, WorkloadSpecific } from '../describe/workload.js';
import { withRestarts } from '../execution/withRestarts.js';
import { lineageOfWorkload } from '../lineage/lineageOfWorkload.js';
import { keyOf, schemaOf } from '../names.js';
import { describeLive } from '../plan/describeLive.js';
import { refuseProblems } from '../plan/findings.js';
import { previewRemoval, remove } from '../removal.js';
import type { Settings } from '../settings.js';
import { forgetRuns, runOnce } from './committedRuns.js';
import { runWorkload } from './runWorkload.js';

export function workloadHandler(adapter: Adapter): Handler {
  const { url, look, settings } = adapter;
  return defineHandler({
    kind: 'workload',
    specific: { '*': WorkloadSpecific },
    validate: (request) => void schemaOf(request),
    preview: adapter.preview,
    previewRemoval: (request) => previewRemoval(adapter, request),

    provision: (request) =>
      inWorkspace(url, request, async (space) => {
        const { environment, run: terms } = request;
        const workload = describeWorkload(request.component, request.specific);
        refuseProblems(workload.problems);
        await enter(space, request);
        if (!terms) request.log.info('It does not run now, since trigger.onDeploy is false');
        const outcome = terms && (await run(space, request, { ...settings, run: terms, isDeploying: true }));
        const schemas = [space.schema, ...adoptedSchemasOf(request)];
        return { run: outcome, lineage: await lineageOfWorkload(space.admin, workload, { schemas, environment }) };
      }),

    run: (request) =>
      inWorkspace(url, request, (space) => {
        if (!space.exists)
          throw new AdapterError(`The schema "${space.schema}" is gone`, {
            solutions: ['Deploy the product again with --force.'],
          });
        return run(space, request, { ...settings, run: request.run, isDeploying: false });
      }),

    // What the SQL made is data. It goes with the schema, when the last component is removed with its data.
    unprovision: (request) =>
      inWorkspace(url, request, async (space) => {
        await remove(adapter, space, request);
        await forgetRuns(space, keyOf(request.component));
      }),

    // Its SQL comes with each request. All else that it needs to run is the schema.
    drift: (request) =>
      look(request, async ({ admin, schema }) => {
        const { rowCount } = await admin.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema]);
        return { differences: rowCount ? [] : [{ path: ['schema'], expected: schema }] };
      }),
  });
}

async function run(
  space: Workspace,
  request: Request,
  terms: Settings & { run: RunTerms; isDeploying: boolean },
): Promise<RunOutcome> {
  const { component, environment, log } = request;
  const product = await describeLive(space, request, terms);
  const workload = partOf(product, component, 'workload');
  refuseProblems(terms.run.audit ? problemsOfAudit(workload.statements) : []);
  const options = { ...terms, product, homes: product.homes, environment, log };
  const key = { component: workload.key, id: terms.run.id, log };
  return withRestarts(space, options, () => runOnce(space, key, () => runWorkload(space, workload, options)));
}
