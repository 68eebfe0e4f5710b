/** Checks the contracts of a product's ports on a batch that has not been committed. */
import { type Component, type Log, promisesIn, type RunCheck, type RunOutcome } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { CATALOG_ONLY, type Db, hasCode, tentatively } from '../database/connect.js';
import type { Workspace } from '../database/workspace.js';
import { textOf } from '../describe/fields.js';
import { foreignKeyIn } from '../describe/fromOdcs.js';
import { type Port, queryOf } from '../describe/port.js';
import type { Product } from '../describe/product.js';
import { type Check, isFaultOfSql, leaf, leavesOf, unreadable } from '../guardian/check.js';
import { checkRelation } from '../guardian/runChecks.js';
import { pathOf, quote } from '../names.js';
import type { Findings } from '../plan/findings.js';
import { viewsOf } from '../port/planPort.js';
import { namesIn } from '../sql/parse.js';

export interface AuditOptions {
  product: Product;
  /** The key of the workload whose batch it is. */
  workload: string;
  /** Whether a deployment does the run, so that a port may read what is not there yet. */
  isDeploying: boolean;
  log: Log;
}

interface Verdict {
  check: RunCheck;
  isTested: boolean;
  withholds: boolean;
}

/** The relations that the transaction has locked in order to change them, all functions, and the views on either. */
const CHANGED = `
  WITH RECURSIVE changed (class, id) AS (
    SELECT 'pg_class'::regclass::oid, relation FROM pg_locks
      WHERE pid = pg_backend_pid() AND locktype = 'relation' AND mode NOT IN ('AccessShareLock', 'RowShareLock')
    UNION SELECT 'pg_proc'::regclass::oid, p.oid FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE nspname = ANY($1::name[])
    UNION SELECT 'pg_class'::regclass::oid, next.id FROM changed, LATERAL (
      SELECT inhparent FROM pg_inherits WHERE class = 'pg_class'::regclass AND inhrelid = id
      UNION ALL SELECT ev_class FROM pg_depend JOIN pg_rewrite w ON w.oid = objid
        WHERE classid = 'pg_rewrite'::regclass AND refclassid = class AND refobjid = id) next (id))
  SELECT relname AS name FROM changed JOIN pg_class c ON class = 'pg_class'::regclass AND c.oid = id
  UNION SELECT proname FROM changed JOIN pg_proc p ON class = 'pg_proc'::regclass AND p.oid = id`;

const TOO_EARLY = "Its new query cannot be read yet. Add the components that it reads to the workload's dependsOn";
const REHEARSAL_TIME = 1500;
const MERELY_WARNS = /^(?:info|warn|warning)$/i;

/**
 * `db` is in the batch's transaction, which stays as it was. If the outcome is `withheld`, the caller rolls that back.
 * Ports are read by their queries as described, since in a deployment their views come later.
 */
export function audit(space: Workspace, db: Db, options: AuditOptions): Promise<Omit<RunOutcome, 'rows'>> {
  const { product, log } = options;
  const schemas = [space.schema, ...product.homes];
  const ports = product.parts.filter((part) => part.kind === 'outputport');
  const keys = ports.map(({ key }) => key);
  return tentatively(db, async () => {
    await db.query(`SET LOCAL transaction_read_only = on; ${CATALOG_ONLY}`);
    const changed = new Set((await queryRows(db, { name: Text }, CHANGED, [schemas])).map(({ name }) => name));
    const live = (await viewsOf(space.admin, space.schema, keys)).map(({ component }) => component);
    const left = (await viewsOf(db, space.schema, keys)).map(({ component }) => component);
    await db.query(`SET search_path = ${pathOf(schemas)}`);

    const checks: RunCheck[] = ports
      .filter(({ key }) => live.includes(key) && !left.includes(key))
      .map(({ component }) => ({ port: component.id, name: 'Exists', passed: false, message: 'The run drops it' }));
    let withheld = checks.length > 0;
    const queries = await queriesOf(db, ports);
    for (const port of portsReading(ports, changed)) {
      if (port.component.dataContract == null) continue;
      const isNew = options.isDeploying && !live.includes(port.key);
      if (isNew && (!queries.has(port.view) || awaitsLaterAudit(port, options))) {
        log.warn(`The port "${port.view}" is not audited, since the deployment has yet to make what it reads`);
        continue;
      }
      const isEarly = options.isDeploying && !queries.has(port.view);
      const verdicts = verdictsOf(
        port,
        isEarly ? [leaf('query', 'Readable', TOO_EARLY)] : await checkPort(db, port, queries),
      );
      for (const { check, isTested, withholds } of verdicts) {
        if (isTested || withholds) checks.push(check);
        else log.warn(`The port "${port.view}" promises "${check.name}". ${check.message ?? ''}`);
      }
      withheld ||= verdicts.some(({ withholds }) => withholds);
    }
    const passed = checks.filter((check) => check.passed).length;
    log.info(`Audit: ${passed} of ${checks.length} checks passed`);
    return withheld ? { checks, withheld } : { checks };
  });
}

/**
 * Finds, on a rehearsal's empty view, the rules that PostgreSQL cannot run. They stop a plan only if they would withhold
 * each batch of an audit, and if the copy `isWhole`, so that it has all that they may name.
 */
export async function rehearseRules(
  db: Db,
  port: Port,
  { isAudited, isWhole }: { isAudited: boolean; isWhole: boolean },
): Promise<Findings> {
  const findings: Findings = { problems: [], warnings: [] };
  if (port.component.dataContract == null) return findings;
  const checks = await tentatively(db, async () => {
    await db.query(`SET LOCAL transaction_read_only = on; SET LOCAL statement_timeout = ${REHEARSAL_TIME}`);
    return checkPort(db, port, new Map([[port.view, `SELECT * FROM ${quote(port.view)}`]]));
  }).catch((error: unknown) => {
    if (!hasCode(error, '57014')) throw error;
    return [];
  });
  const untested = leavesOf(checks).filter(({ compliant }) => compliant === undefined);
  for (const { check, withholds } of verdictsOf(port, untested)) {
    const stops = isAudited && withholds;
    (stops && isWhole ? findings.problems : findings.warnings).push({
      message: `The port "${port.view}" promises "${check.name}". ${check.message ?? ''}`,
      field: 'dataContract',
      solution: stops
        ? 'Write the rule so that PostgreSQL can run it, or give it the severity warning. An audit withholds each batch until then.'
        : 'Write the rule so that PostgreSQL can run it. Until then it shows as not checked.',
    });
  }
  return findings;
}

/** A port that the batch cannot have changed is left alone, or two broken ports would each block the other's repair. */
function portsReading(ports: Port[], changed: Set<string>): Port[] {
  const names = new Set(changed);
  return ports.filter(({ source, view, component }) => {
    const read = [...namesIn(source), ...namesInRules(component)];
    const isChanged = names.has(view) || read.some((name) => names.has(name));
    if (isChanged) names.add(view);
    return isChanged;
  });
}

/** Its relationships and its SQL rules may read other tables than the port does. */
export function namesInRules(component: Component): string[] {
  return promisesIn(component).flatMap((promise) => {
    const words = textOf(promise.source?.query)?.split(/[^\w$]+/) ?? [];
    return foreignKeyIn(component, promise)?.table ?? [...words, ...words.map((word) => word.toLowerCase())];
  });
}

/** Whether a workload that is deployed after this one, and before the port, is audited too. */
function awaitsLaterAudit(port: Port, { product, workload }: AuditOptions): boolean {
  return product
    .dependenciesOf(port)
    .filter((part) => part.kind === 'workload' && part.isAudited && part.runsOnDeploy)
    .some((later) => product.dependenciesOf(later).some(({ key }) => key === workload));
}

/** By the names of their views, without those whose source cannot be read. */
async function queriesOf(db: Db, ports: Port[]): Promise<Map<string, string>> {
  const queries = new Map<string, string>();
  for (const port of ports) {
    const probe = withQueries(`SELECT * FROM ${port.source} LIMIT 0`, queries);
    const result = await tentatively(db, () => db.query(probe)).catch((error: unknown) => {
      if (!isFaultOfSql(error)) throw error;
    });
    if (!result) continue;
    const available = result.fields.map(({ name }) => name);
    const promised = port.columns.map(({ name }) => name);
    queries.set(port.view, queryOf(port, promised, available));
  }
  return queries;
}

/** Lets the names of views stand for these queries. Each may read those before it. */
function withQueries(sql: string, queries: Map<string, string>): string {
  const names = namesIn(sql);
  const needed: string[] = [];
  for (const [view, query] of [...queries].reverse()) {
    if (!names.has(view)) continue;
    needed.unshift(`${quote(view)} AS NOT MATERIALIZED (${query})`);
    for (const name of namesIn(query)) names.add(name);
  }
  return needed.length === 0 ? sql : `WITH ${needed.join(', ')} SELECT * FROM (${sql}\n) audited`;
}

function checkPort(db: Db, { component, view, source }: Port, queries: Map<string, string>): Promise<Check[]> {
  const relation = queries.has(view) ? quote(view) : source;
  const read = (sql: string) => withQueries(sql, queries);
  return tentatively(db, () => checkRelation({ db, component, name: view, relation, read, isAudit: true })).catch(
    unreadable,
  );
}

function verdictsOf({ component }: Port, checks: Check[]): Verdict[] {
  const promised = new Map(promisesIn(component).map((promise) => [promise.id, promise]));
  return leavesOf(checks).map(({ name, compliant, issues, promises }) => {
    const promise = promises.length === 1 ? promised.get(promises[0] ?? '') : undefined;
    const severity = promise?.aspect === 'quality' ? textOf(promise.source?.severity) : undefined;
    const passed = compliant === true;
    return {
      check: { port: component.id, name: promise?.text ?? name, passed, message: issues[0], promises },
      isTested: compliant !== undefined,
      withholds: !passed && !MERELY_WARNS.test(severity ?? ''),
    };
  });
}
