/** How a port's view and its readers differ from what was deployed. */
import {
  AdapterError,
  type Component,
  type Difference,
  type Drift,
  type Fields,
  type Outputs,
} from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextOrNull } from '../../queryRows.js';
import { readAudience } from '../access/audience.js';
import { isPersonRole } from '../access/roles.js';
import { compareSets } from '../compareSets.js';
import type { Look } from '../database/look.js';
import { readRecords } from '../database/records.js';
import type { Place } from '../database/workspace.js';
import { columnListIn, promisedColumnsOf } from '../describe/contractOf.js';
import { isOdcs } from '../describe/fromOdcs.js';
import { describePort, type PortSpecific, viewOf } from '../describe/port.js';
import { type Reversal, reverseTargetOf } from '../describe/reverseTarget.js';
import { digest, isIdentity, keyOf } from '../names.js';
import { readLive } from '../plan/readLive.js';
import type { Settings } from '../settings.js';
import { compareAccess, usesOf } from '../storage/access.js';
import { describeView } from '../storage/columnListOf.js';
import { isRoot, type Item, itemKey, itemsOf } from '../structure/item.js';
import { driftOfRestrictions } from './driftOfRestrictions.js';
import type { PortRecord } from './fit.js';
import { findExposed, guardOf, innerViewOf } from './guard.js';
import { membersOf, readersOf, runnersOf } from './readers.js';
import { isRespelling } from './respellings.js';
import { asksForRoles, isRestricted } from './restrictions.js';

interface Deployed {
  component: Component;
  specific: PortSpecific;
  environment: string | undefined;
  identities: string[] | undefined;
  outputs: Outputs;
}

/**
 * A port's query with all names in full. PostgreSQL rewrites it, so a later change shows only against what it first
 * made of it. Behind a guard that is still in place, it is the inner view's.
 */
export async function readQuery(
  { admin, schema }: Place,
  component: string,
  view: string,
): Promise<{ query: string; digest: string; isGuarded: boolean }> {
  const rows = await queryRows(
    admin,
    { name: Text, query: TextOrNull },
    'SELECT viewname AS name, definition AS query FROM pg_views WHERE schemaname = $1 AND viewname IN ($2, $3)',
    [schema, view, innerViewOf(component)],
  );
  const queryOf = (name: string) => rows.find((row) => row.name === name)?.query ?? '';
  const isGuarded = new RegExp(String.raw`FROM \S+\.${guardOf(component)}\(\) ${guardOf(component)}\([^]*\);$`).test(
    queryOf(view),
  );
  const query = queryOf(isGuarded ? innerViewOf(component) : view);
  return { query: query.replaceAll(`${schema}.`, '').trim().replace(/;$/, ''), digest: digest(query), isGuarded };
}

export async function driftOfPort(place: Place, port: Deployed, { masks: ties }: Settings): Promise<Drift> {
  const name = viewOf(port);
  const [view] = itemsOf(await readLive(place, [], [name]), isRoot);
  if (view?.kind !== 'view')
    return { differences: [{ path: ['views', name], expected: 'a view', found: view && `a ${view.kind}` }] };

  const deployed = port.outputs.publicInfo?.viewDigest;
  const { query, digest: found, isGuarded } = await readQuery(place, keyOf(port.component), name);
  const isRewritten =
    deployed !== undefined &&
    deployed !== found &&
    !(await isRespelling(place, keyOf(port.component), { deployed, now: found }));
  const rewriting = isRewritten ? [{ path: ['views', name, 'query'], expected: 'as deployed', found: query }] : [];
  const reshaping = compareColumns(port, view);
  const isExposed = !isGuarded && (await findExposed(place.admin, place.schema, [name])).length > 0;
  const described = describePort(port.component, port.specific, { storages: [], ties });
  const record = (await readRecords<PortRecord>(place, 'outputport', described.key)).get(described.key);
  const differences = [
    ...reshaping,
    ...rewriting,
    ...(rewriting.length > 0 || String(view.options) === 'security_barrier=true'
      ? []
      : [{ path: ['views', name, 'options'], expected: 'security_barrier=true', found: view.options?.join(', ') }]),
    ...(isExposed ? [{ path: ['views', name, 'runsCodeAs'], expected: 'the product', found: 'the reader' }] : []),
    ...(await compareReaders(place, port, view)),
    ...(await driftOfRestrictions(place, described, record)),
  ];
  if (deployed === undefined && differences.length === 0) {
    return { unknown: `There is no record of the query that "${name}" was deployed with. Deploy it with --force` };
  }
  if (reshaping.length + rewriting.length === 0 || isOdcs(port.component)) return { differences };
  // The query of such a view holds the SQL of its masks and rules, which is not the team's.
  if (isRestricted(described) || asksForRoles(place, query)) return { differences };

  const updates = {
    ...(reshaping.length > 0 && {
      'spec.mesh.dataContract.schema': describeView(view, columnListIn(port.component).columns),
    }),
    'spec.mesh.specific.query': query,
    'spec.mesh.specific.table': null,
    ...(port.specific.columns && { 'spec.mesh.specific.columns': null }),
  };
  return { differences, updates };
}

export function reversePort(look: Look, request: Reversal): Promise<Fields> {
  const named = request.params.view === undefined ? {} : { view: request.params.view };
  const { component, ...target } = reverseTargetOf(request, named);
  const name = viewOf({ component, specific: component.specific as PortSpecific });
  return look(target, async (place) => {
    const view = (await readLive(place, [], [name])).get(itemKey('view', name));
    if (view) return { 'spec.mesh.dataContract.schema': describeView(view, columnListIn(component).columns) };
    throw new AdapterError(`The product has no view "${name}" in ${target.environment}`, {
      solutions: ['Deploy it first, or name another as "view".'],
    });
  });
}

/** By their names. Their types follow from the tables, which are compared for themselves. */
function compareColumns({ component }: Deployed, { name: view, columns: real = [] }: Item): Difference[] {
  const promised = promisedColumnsOf(component, view);
  if (promised.length === 0) return [];
  const lacks = (columns: { name: string }[]) => (column: { name: string }) =>
    !columns.some(({ name }) => name === column.name);
  const pathOf = (name: string) => ['views', view, 'columns', name];
  return [
    ...promised.filter(lacks(real)).map(({ name, type }) => ({ path: pathOf(name), expected: type ?? 'a column' })),
    ...real.filter(lacks(promised)).map(({ name, type }) => ({ path: pathOf(name), found: type })),
  ];
}

async function compareReaders(place: Place, port: Deployed, view: Item): Promise<Difference[]> {
  const role = readersOf(place, keyOf(port.component));
  const members = await membersOf(place.admin, role);
  const identities = port.identities ?? members?.filter(isIdentity) ?? [];
  // A person who lacks a membership gets it with their next login or query.
  const people = new Set((await readAudience(place.admin, role)).map(({ member }) => member).filter(isPersonRole));
  const others = members?.filter((member) => !people.has(member)) ?? [];
  const { missing, unexpected } = compareSets([...identities, ...runnersOf(place, port)], others);
  const isShutOut =
    members &&
    (await place.admin.query("SELECT WHERE NOT has_schema_privilege($1, $2, 'USAGE')", [role, place.schema])).rowCount;
  return [
    ...missing.map((member) => ({ path: ['grants', member], expected: `reads ${view.name}` })),
    ...unexpected.map((member) => ({ path: ['grants', member], found: `reads ${view.name}` })),
    ...compareAccess([{ role, verb: 'reads' }], usesOf(view, []), `${view.name} directly`),
    ...(isShutOut ? [{ path: ['grants', role], expected: 'uses the schema' }] : []),
  ];
}
