import pLimit from 'p-limit';
import { faultOfRules } from '../../core/identity/admission.js';
import { shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, platform } from '../../core/identity/rights.js';
import { checkThat, failed, warning } from '../../core/operations/checkThat.js';
import { describeHold } from '../../core/operations/describeHold.js';
import type { Check } from '../../core/operations/schemas.js';
import { count, formatDuration } from '../../core/quantities.js';
import { countErrors } from '../catalog/locations.js';
import type { Context } from '../context.js';
import { queryRows, Text, Timestamp } from '../database/queryRows.js';
import { findHolds, isHeld, onCallsTo } from '../holds/waitForHolds.js';
import { countJobs } from '../jobs/backlog.js';
import { checkHealth } from '../provisioning/adapters/checkHealth.js';
import { checkBacklog } from './checkBacklog.js';

const TOLERATED_SKEW = 2_000;
const PROBES_AT_ONCE = 32;
const DEPLOYMENTS_NAMED = 10;

/** How the installation is doing, as far as this process can see. */
export function diagnose(context: Context, actor: Actor): Promise<Check[]> {
  authorize(actor, 'operations.monitor');
  const looks = {
    clock,
    workers,
    backlog: checkBacklog,
    deployments,
    retries,
    holds,
    adapters,
    locations,
    'sign-in': signIn,
  };
  return Promise.all(Object.entries(looks).map(([name, look]) => checkThat(name, () => look(context))));
}

async function clock({ db }: Context) {
  const before = Date.now();
  const [row] = await queryRows(db, { now: Timestamp })`SELECT clock_timestamp() AS now`;
  const theirs = row?.now.getTime() ?? before;
  const skew = Math.max(before - theirs, theirs - Date.now());
  if (skew < TOLERATED_SKEW) return "It agrees with the database's";
  return warning(
    `It is ${formatDuration(skew)} off the database's`,
    'Run NTP on both machines: deadlines depend on it.',
  );
}

async function workers({ jobs }: Context) {
  const polling = await jobs.countWorkers();
  if (polling > 0) return `Temporal has heard from ${count(polling, 'worker')}`;
  return failed('No worker is asking Temporal for work', 'Start one with: meshwright start --only worker');
}

/** An adapter that says RUNNING for ever keeps a worker on its task, so that is never overdue. */
async function deployments({ db }: Context) {
  const slow = await queryRows(db, { id: Text })`
    SELECT d.id::text FROM "Deployment" d WHERE d.status IN ('pending', 'running') AND EXISTS (
      SELECT FROM "Task" WHERE "deploymentId" = d.id AND status = 'running' AND "startedAt" < now() - interval '1 hour'
    ) ORDER BY d.number`;
  if (slow.length === 0) return 'No task has been running for an hour';
  const named = slow.slice(0, DEPLOYMENTS_NAMED).map(({ id }) => id);
  return warning(
    `A task has been running for over an hour in ${count(slow.length, 'deployment')}: ${named.join(', ')}`,
    "Read the adapter's log. If the task will never end, give it up with: meshwright abandon",
  );
}

async function retries(context: Context) {
  const stuck = (await countJobs(context)).filter(({ failing }) => failing > 0);
  if (stuck.length === 0) return 'Nothing keeps failing';
  return warning(
    `Failed three times or more, and still being tried: ${stuck.map(({ name, failing }) => `${failing} ${name}`).join(', ')}`,
    "In Temporal's UI, the running workflows of that name say why.",
  );
}

async function holds(context: Context) {
  const standing = await findHolds(context, {});
  if (standing.length === 0) return 'Nothing is held';
  return warning(standing.map(describeHold).join('; '), 'See what waits with: meshwright hold show');
}

async function adapters(context: Context) {
  const all = await context.db.techAdapter.findMany({ orderBy: { id: 'asc' } });
  const probes = await pLimit(PROBES_AT_ONCE).map(all, async ({ templateId: id, environment }) => {
    if (await isHeld(context, onCallsTo(environment, [id]))) return [];
    const { status, detail } = await checkHealth(context, platform, { id, environment });
    return [{ status, fault: detail && `${id} in ${environment}: ${detail}` }];
  });
  const asked = probes.flat();
  const faults = asked.flatMap(({ fault }) => fault ?? []).join('; ');
  if (asked.some(({ status }) => status === 'down'))
    return failed(faults, 'Start it, or mend its URL with: meshwright adapter change');
  if (faults) return warning(faults, "Read the adapter's log.");
  const held = all.length - asked.length;
  if (held > 0) return `${all.length} registered: ${held} held and not asked, and no other is down`;
  return `${all.length} registered, and none is down`;
}

async function locations(context: Context) {
  const all = await context.db.location.findMany({ select: { id: true, error: true, findings: true } });
  const fix = 'See why with: meshwright catalog locations';
  const unread = all.filter(({ error }) => error !== null).length;
  if (unread > 0) return warning(`${count(unread, 'location')} could not be read`, fix);
  const faulty = [...(await countErrors(context, all)).values()].filter((errors) => errors > 0).length;
  return faulty > 0 ? warning(`All were read, but ${count(faulty, 'location')} with errors`, fix) : 'All were read';
}

function signIn({ settings }: Context) {
  const { oidc } = settings.auth;
  if (!oidc) return 'There is no identity provider';
  const fault = faultOfRules(oidc);
  if (fault) return failed(fault.message, fault.fix);
  const limits = [...oidc.allowedDomains.filter((domain) => domain !== '*'), ...oidc.allowedGroups.map(shortRef)];
  return limits.length > 0 ? `Limited to ${limits.join(', ')}` : `Open to every account at ${oidc.issuer}`;
}
