import { defineHandler, type Handler } from '../../../adapters-sdk/index.js';
import type { Adapter } from '../adapter.js';
import { enter, inWorkspace } from '../database/workspace.js';
import { adoptedSchemasOf } from '../describe/product.js';
import { describeWorkload, WorkloadSpecific } from '../describe/workload.js';
import { withRestarts } from '../execution/withRestarts.js';
import { schemaOf } from '../names.js';
import { refuseProblems } from '../plan/findings.js';
import { previewRemoval, remove } from '../removal.js';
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
        const { component, specific, environment, log } = request;
        const workload = describeWorkload(component, specific);
        refuseProblems(workload.problems);
        await enter(space, request);
        const options = { ...settings, homes: adoptedSchemasOf(request), environment, log };
        await withRestarts(space, options, () => runWorkload(space, workload, options));
      }),

    // What the SQL made is data. It goes with the schema, when the last component is removed with its data.
    unprovision: (request) => inWorkspace(url, request, (space) => remove(adapter, space, request)),

    // Its SQL has run, and is gone. All that it needs to run again is the schema.
    drift: (request) =>
      look(request, async ({ admin, schema }) => {
        const { rowCount } = await admin.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema]);
        return { differences: rowCount ? [] : [{ path: ['schema'], expected: schema }] };
      }),
  });
}
