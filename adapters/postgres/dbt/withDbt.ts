/** Adds dbt projects to the handler of SQL workloads. They share its schema, its roles, its plans and its removal. */
import {
  AdapterError,
  type ComponentRequest,
  type Drift,
  type Handler,
  infoEntry,
  type Outputs,
  type Problem,
  type RunOutcome,
  type RunRequest,
  Type,
} from '../../../adapters-sdk/index.js';
import type { Adapter } from '../adapter.js';
import { enter, inWorkspace, type Place } from '../database/workspace.js';
import { fieldsOf } from '../describe/fields.js';
import { WorkloadSpecific } from '../describe/workload.js';
import { schemaOf } from '../names.js';
import { refuseProblems } from '../plan/findings.js';
import { admitExternal } from './admitExternal.js';
import { DbtSpecific, type DbtWorkload, describeDbt } from './describeDbt.js';
import { readDbtRecords } from './record.js';
import { publishedNameOf, relationsIn } from './relations.js';
import { runDbt } from './runDbt.js';

const Specific = Type.Object(
  { ...Type.Partial(WorkloadSpecific).properties, dbt: Type.Optional(DbtSpecific) },
  { additionalProperties: false },
);

export function withDbt(ofSql: Handler, adapter: Adapter): Handler {
  return {
    ...ofSql,
    specific: { '*': Specific },
    validate: (request) => problemsOfChoice(request) ?? ofSql.validate?.(request),
    provision(request) {
      const workload = dbtIn(request);
      return workload ? provision(adapter, workload, request) : ofSql.provision?.(request);
    },
    run(request) {
      const workload = dbtIn(request);
      return workload ? run(adapter, workload, request) : ofSql.run?.(request);
    },
    drift(request) {
      const workload = dbtIn(request);
      if (!workload?.project) return ofSql.drift?.(request) ?? { differences: [] };
      return adapter.look(request, (place) => driftOfModels(place, workload));
    },
  };
}

function dbtIn({ component, specific }: ComponentRequest): DbtWorkload | undefined {
  const { dbt } = fieldsOf(specific);
  return dbt === undefined ? undefined : describeDbt(component, dbt as DbtSpecific);
}

function problemsOfChoice({ specific }: ComponentRequest): Problem[] | undefined {
  const { sql, dbt, ...others } = fieldsOf(specific);
  if (dbt === undefined ? sql !== undefined : sql === undefined && Object.keys(others).length === 0) return undefined;
  const message = 'A workload needs either specific.sql or specific.dbt';
  return [{ message, field: 'specific.sql', solution: 'Give exactly one of them.' }];
}

function provision({ url, settings }: Adapter, workload: DbtWorkload, request: ComponentRequest): Promise<Outputs> {
  refuseProblems(workload.problems);
  return inWorkspace(url, request, async (space) => {
    await enter(space, request);
    if (workload.external) return admitExternal(space, workload.external.schema, settings);
    if (!request.run) throw new Error('A dbt project is provisioned without a run');
    const outputs = await runDbt({ space, request, workload, run: request.run, settings, isDeploying: true });
    return { ...outputs, publicInfo: { schema: infoEntry('Schema', schemaOf(request)) } };
  });
}

function run({ url, settings }: Adapter, workload: DbtWorkload, request: RunRequest): Promise<RunOutcome> {
  if (workload.external) {
    throw new AdapterError('Its team runs this dbt project by itself', {
      solutions: ['Run dbt there, and hand in its results with: meshwright report dbt'],
    });
  }
  return inWorkspace(url, request, async (space) => {
    if (!space.exists) throw new AdapterError("The product's schema is gone", { solutions: ['Deploy it again.'] });
    return (await runDbt({ space, request, workload, run: request.run, settings, isDeploying: false })).run;
  });
}

async function driftOfModels(place: Place, { key }: DbtWorkload): Promise<Drift> {
  const record = (await readDbtRecords(place)).get(key);
  if (!record) return { differences: [{ path: ['models'], expected: 'built' }] };
  const live = await relationsIn(place.admin, place.schema);
  const missing = Object.entries(record.models).filter(
    ([alias, it]) => !it.isKept && !live.has(publishedNameOf(alias)),
  );
  return { differences: missing.map(([alias, it]) => ({ path: ['models', alias], expected: it.materialized })) };
}
