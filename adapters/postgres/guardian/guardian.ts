/** A workload that checks contracts on a schedule. Its duties are rows in the database, so they outlive this process. */
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import {
  AdapterError,
  type Component,
  type ComponentRequest,
  defineHandler,
  type Handler,
  secondsIn,
  Type,
} from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { ensureTable } from '../database/bookkeeping.js';
import { inTransaction } from '../database/connect.js';
import { isAtWork } from '../database/logins.js';
import { asProduct, besideWorkspace, type Workspace } from '../database/workspace.js';
import { componentsOf } from '../describe/product.js';
import { keyOf, pathOf, schemaOf } from '../names.js';
import { type Check, issuesIn, unreadable } from './check.js';
import { driftOfDuties } from './driftOfDuties.js';
import { runChecks } from './runChecks.js';

export interface Guardian {
  handlers: Handler[];
  stop: () => Promise<void>;
}

interface Duty {
  productId: string;
  environment: string;
  contract: Component;
  freshnessColumn?: string;
  policyId: string;
  url?: string;
  token?: string;
}
const DutyColumn = Type.Unsafe<Duty>({ type: 'object' });

interface Guard {
  dataContractId?: string;
  monitoringResultScheduling?: string | { frequency?: string };
}

const Specific = Type.Object(
  { freshnessColumn: Type.Optional(Type.String({ minLength: 1 })) },
  { additionalProperties: false },
);
const USUAL_SECONDS = 3600;
/** A product that is being deployed, or whose table a run has locked, is checked later, so that the others need not wait. */
const PATIENCE = 2000;

/** `platformUrl` takes the place of the address that a deployment gives. */
export function startGuardian(
  url: string,
  { platformUrl, warn }: { platformUrl?: string; warn: (message: string) => void },
): Guardian {
  const pool = new pg.Pool({ connectionString: url, max: 1 }).on('error', () => undefined);
  const stopping = new AbortController();
  const nameOf = (request: Pick<ComponentRequest, 'component' | 'environment'>) =>
    `${request.environment ?? ''} ${keyOf(request.component)}`;

  async function patrol(): Promise<void> {
    while (!stopping.signal.aborted) {
      const didWork = await serveNext().catch((error: unknown) => {
        if (!stopping.signal.aborted) warn(`A check was not reported: ${String(error)}`);
        return false;
      });
      if (!didWork) await sleep(1000, undefined, stopping).catch(() => undefined);
    }
  }

  async function serveNext(): Promise<boolean> {
    if ((await pool.query("SELECT WHERE to_regclass('meshwright.duties') IS NOT NULL")).rowCount === 0) return false;
    const [next] = await queryRows(
      pool,
      { guardian: Text, contract: Text, duty: DutyColumn },
      `
      UPDATE meshwright.duties SET due = now() + seconds * interval '1 second'
      WHERE ctid = (SELECT ctid FROM meshwright.duties WHERE due <= now() ORDER BY due LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING *`,
    );
    if (!next) return false;
    try {
      await report({ ...next.duty, url: platformUrl ?? next.duty.url }, await inspect(url, next.duty, stopping.signal));
    } catch (error) {
      await pool.query(
        "UPDATE meshwright.duties SET due = least(due, now() + interval '30 seconds') WHERE guardian = $1 AND contract = $2",
        [next.guardian, next.contract],
      );
      throw error;
    }
    return true;
  }

  const handler = defineHandler({
    kind: 'workload',
    specific: { '*': Specific },
    validate(request) {
      schemaOf(request);
      return request.operation === 'unprovision' ? [] : guardsOf(request).flatMap(({ problem }) => problem ?? []);
    },
    async provision(request) {
      const { product, environment = '', component, specific } = request;
      const { __dataContractGuardian: given, __meshwright: platform } = (component.info?.privateInfo ?? {}) as Partial<
        Record<string, Partial<Duty>>
      >;
      if (!given?.policyId)
        throw new AdapterError('The guardian was given no policy', {
          solutions: ['Register this adapter with --guardian.'],
        });
      if (!platformUrl && !platform?.url)
        throw new AdapterError('The guardian does not know where to report', {
          solutions: ['Set server.publicUrl, or run the adapter with --platform-url.'],
        });
      const rows = guardsOf(request).map(({ contract, seconds }) => ({
        guardian: nameOf(request),
        contract: contract && keyOf(contract),
        seconds,
        due: new Date(),
        duty: {
          productId: product.id,
          environment,
          contract: { ...contract, info: undefined },
          ...specific,
          ...given,
          ...platform,
        },
      }));
      await ensureTable(pool, 'meshwright.duties');
      await pool.query('DELETE FROM meshwright.duties WHERE guardian = $1', [nameOf(request)]);
      await pool.query(
        'INSERT INTO meshwright.duties SELECT * FROM json_populate_recordset(NULL::meshwright.duties, $1) ON CONFLICT DO NOTHING',
        [JSON.stringify(rows)],
      );
    },
    async unprovision(request) {
      await ensureTable(pool, 'meshwright.duties');
      await pool.query('DELETE FROM meshwright.duties WHERE guardian = $1', [nameOf(request)]);
    },
    drift: (request) => driftOfDuties(pool, nameOf(request), guardsOf(request)),
  });

  const ended = patrol();
  return {
    handlers: [handler],
    async stop() {
      stopping.abort();
      await ended;
      await pool.end();
    },
  };
}

/** It must depend on each contract, or it would not be provisioned again when that changes. */
function guardsOf({
  product,
  component,
  dependencies,
}: Pick<ComponentRequest, 'product' | 'component' | 'dependencies'>) {
  const parent = componentsOf(product).find((it) => componentsOf(it).some(({ id }) => id === component.id));
  const { guards = [] } = (component.__dataContractGuardianSpec ?? {}) as { guards?: Guard[] };
  return (guards.length > 0 ? guards : [{ dataContractId: parent?.id }]).map(
    ({ dataContractId = '', monitoringResultScheduling: scheduling }) => {
      const contract = [...dependencies, ...(parent ? [parent] : [])].find(
        (it) => keyOf(it) === dataContractId.toLowerCase(),
      );
      const frequency = typeof scheduling === 'string' ? scheduling : scheduling?.frequency;
      const seconds = scheduling ? secondsIn(frequency) : USUAL_SECONDS;
      const problem = !contract
        ? {
            message: `It guards "${dataContractId}", but does not depend on that`,
            field: 'dependsOn',
            solution: 'Add the contract to dependsOn.',
          }
        : !(seconds && seconds >= 1) && {
            message: 'Its schedule is no duration',
            solution: 'Write monitoringResultScheduling: { frequency: 15m }.',
          };
      return { contract, seconds, problem: problem || undefined };
    },
  );
}

/** A view is its team's SQL, so it is read as the product's own role, and never as ours. */
function inspect(
  url: string,
  { productId, environment, contract, freshnessColumn }: Duty,
  signal: AbortSignal,
): Promise<Record<string, Check[]>> {
  const children = componentsOf(contract).filter(
    (it) => it.dataContract && (it.consumable ?? it.kind === 'outputport'),
  );
  const targets = children.length > 0 ? children.map((it) => [it.id, it] as const) : [['root', contract] as const];
  return besideWorkspace(url, { product: { id: productId }, environment, signal }, async (space) => {
    await awaitDeployment(space);
    const results: Record<string, Check[]> = { root: [] };
    for (const [key, target] of targets) {
      results[key] = await asProduct(space, { purpose: 'read' }, ({ db }) =>
        inTransaction(db, async () => {
          await db.query(
            `SET TRANSACTION READ ONLY; SET statement_timeout = '60s'; SET lock_timeout = ${PATIENCE}; SET search_path = ${pathOf([space.schema])}`,
          );
          return runChecks(db, target, freshnessColumn);
        }),
      ).catch(unreadable);
    }
    return results;
  });
}

async function awaitDeployment({ admin, runner, signal }: Workspace): Promise<void> {
  const deadline = Date.now() + PATIENCE;
  while (await isAtWork(admin, runner)) {
    if (Date.now() > deadline) throw new Error('The product is being deployed');
    await sleep(100, undefined, { signal });
  }
}

async function report(
  { url = '', token, policyId, environment, contract }: Duty,
  results: Record<string, Check[]>,
): Promise<void> {
  const issues = issuesIn(Object.values(results).flat());
  const details = {
    results,
    ...(issues.length > 0 && { notes: { errorSummary: { message: issues.slice(0, 3).join('; ') } } }),
  };
  const route = `/governance-platform/v1/computational-governance/policies/${encodeURIComponent(policyId)}/evaluation-results`;
  const reply = await fetch(`${url.replace(/\/+$/, '')}${route}?environment=${encodeURIComponent(environment)}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify([
      {
        resource: { id: contract.id, descriptor: '' },
        result: { satisfiesPolicy: issues.length === 0, errors: issues.slice(0, 100), details },
      },
    ]),
    signal: AbortSignal.timeout(10_000),
  });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`Meshwright answered ${reply.status}: ${text.slice(0, 300)}`);
}
