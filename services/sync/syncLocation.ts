import { sha256 } from '../../clients/sha256.js';
import { parseTarget, repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import { ExpectedError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import { platform } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import type { Location, Prisma } from '../../prisma/client/client.js';
import { createReader } from '../../sources/catalog/createReader.js';
import { headOf } from '../../sources/trees/gitTree.js';
import { createGate, type Gate } from '../catalog/createGate.js';
import { reassess } from '../catalog/store/reassess.js';
import { removeEntities } from '../catalog/store/removeEntities.js';
import { changingCatalog } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { appendEvent, wake } from '../events/events.js';
import { loadPolicies, releasePolicies } from '../governance/loadPolicies.js';
import { tryToFollowCatalog } from '../shaper/followCatalog.js';
import { takeShare } from '../workerShares.js';
import { hostsOf } from './hostsOf.js';
import { type Harvest, type Known, knownIn, readLocation } from './readLocation.js';

type Outcome = Prisma.LocationUpdateManyMutationInput & { error: string | null; changed: number };

const RETRY_AFTER = 30_000;
const FINDINGS_KEPT = 500;
/** After this many changes, PostgreSQL's statistics are too far off to plan queries by. */
const MANY = 500;

/** Brings the catalog in line with one location, if that has been asked for. Says whether it has been asked for again. */
export async function syncLocation(context: Context, id: string, signal?: AbortSignal): Promise<boolean> {
  const { db } = context;
  const due = { id, requested: { gt: db.location.fields.completed } };
  const asked = await db.location.findFirst({ where: due, select: { target: true, commits: true, removing: true } });
  if (!asked) return false;
  // A removal makes no call, so it needs no turn at the host.
  const hosts = asked.removing ? 'this machine' : hostsOf(asked);
  takeShare(context, hosts);
  await inTurn(context, { id, hosts, signal }, async () => {
    const location = await db.location.findFirst({ where: due });
    if (location?.removing) await remove(context, location);
    else if (location) await record(context, location, await sync(context, location, signal));
  });
  return (await db.location.count({ where: due })) > 0;
}

export function dueOnSchedule({ db }: Context): Prisma.LocationWhereInput {
  return { requested: { equals: db.location.fields.completed }, nextSyncAt: { lte: new Date() } };
}

/**
 * Syncs a location whose time has come. Most of these syncs find nothing new, so they run outside Temporal, and only
 * one with news starts a workflow, which reports it. One that is cut short is still due.
 */
export function pollLocation(
  context: Context,
  { id, hosts }: Record<'id' | 'hosts', string>,
  signal: AbortSignal,
): Promise<void> {
  return inTurn(context, { id, hosts, signal }, async () => {
    const location = await context.db.location.findFirst({ where: { id, ...dueOnSchedule(context) } });
    if (!location) return;
    const outcome = await sync(context, location, signal);
    await record(context, location, outcome);
    if (isNews(outcome, location.error)) await context.jobs.start('syncLocation', id);
  });
}

function inTurn(
  { leases, settings }: Context,
  { id, hosts, signal }: { id: string; hosts: string; signal?: AbortSignal },
  work: () => Promise<void>,
): Promise<void> {
  return leases.hold({ name: `location ${id}`, signal }, () =>
    leases.hold({ name: `syncs at ${sha256(hosts)}`, slots: settings.limits.syncsPerHost, signal }, work),
  );
}

function isNews({ changed, error }: Outcome, errorBefore: string | null): boolean {
  return changed > 0 || (error === null) !== (errorBefore === null);
}

async function sync(context: Context, location: Location, signal: AbortSignal | undefined): Promise<Outcome> {
  const read = createReader(context.settings.limits);
  try {
    if (await isCurrent(context, location)) return { error: null, changed: 0, syncedAt: new Date() };
    // Until this read is recorded, the catalog may hold a mix of two commits.
    await context.db.location.updateMany({ where: { id: location.id }, data: { settled: false } });
    const gate = await createGate(context, location);
    const harvest = await readLocation(context, location, { read, gate, signal });
    if (harvest.outage === undefined) await fixTrust(context, location, gate);
    const changed = harvest.written + (await markOrRemoveMissing(context, location, harvest, gate));
    const { outage, commits } = harvest;
    const findings = [...harvest.findings, ...(await loadPolicies(context, location.id, commits))];
    await releasePolicies(context);
    const repositories = Object.keys(commits).map((origin) => repositoryKeyOf(origin.replace(/#.*/, '')));
    return {
      changed,
      error: outage ?? null,
      findings: toJson(findings.slice(0, FINDINGS_KEPT)),
      ...(outage === undefined && { commits, repositories, syncedAt: new Date(), settled: !hasErrors(findings) }),
    };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof ExpectedError)
      return { changed: 0, error: wellFormed([error.message, error.fix].filter(Boolean).join('\n')) };
    context.log.error({ err: error, location: location.id }, 'A sync failed');
    return { changed: 0, error: "Meshwright could not sync it. See the server's log." };
  } finally {
    await reassess(context, read);
    await tryToFollowCatalog(context);
  }
}

/** An administrator who adds a location trusts it with the kinds that it holds then, and with no kind that comes later. */
async function fixTrust({ db }: Context, { id }: Location, { trust }: Gate): Promise<void> {
  await db.location.updateMany({
    where: { id, trustFirstRead: true },
    data: { trustFirstRead: false, trust: [...trust] },
  });
}

/** Whether every repository is still at the commit that was read, which takes no fetch to find out. */
async function isCurrent({ settings }: Context, { target, commits, settled }: Location): Promise<boolean> {
  if (!settled || parseTarget(target).type === 'path') return false;
  for (const [origin, commit] of Object.entries(commits as Record<string, string>)) {
    const source = parseTarget(origin);
    if (source.type !== 'git' || (await headOf(settings.git, source)).commit !== commit) return false;
  }
  return true;
}

/** An entity whose file is broken keeps its last good version. The others go, but only after a complete read. */
async function markOrRemoveMissing(
  context: Context,
  { id }: Location,
  { missing, faults, outage, findings: all, disputed }: Harvest,
  gate: Gate,
): Promise<number> {
  const isBroken = ({ file, kind }: Known) => faults.has(file) && gate.admitsKind(kind);
  const broken = missing.filter(isBroken);
  let changed = 0;
  for (const [file, findings] of faults) {
    const marked = [...broken, ...disputed].filter((row) => row.file === file);
    const refs = marked.map(({ ref }) => ref);
    const text = JSON.stringify(toJson(findings));
    if (refs.length === 0) continue;
    changed += await changingCatalog(
      context,
      ({ db }) => db.$executeRaw`
        UPDATE "Entity" SET "readFindings" = ${text}::json, digest = ''
        WHERE "locationId" = ${id}::uuid AND ref = ANY(${refs}) AND "readFindings"::text <> ${text}`,
    );
  }
  const isComplete =
    outage === undefined &&
    !all.some(({ code }) => code === 'location.bad-target') &&
    !broken.some(({ kind }) => kind === 'location');
  for (const { kind } of isComplete ? broken : missing) gate.recordTrust(kind);
  const gone = missing.filter((row) => (isComplete ? !isBroken(row) : !gate.admitsKind(row.kind)));
  return changed + (await removeEntities(context, gone, platform.ref));
}

async function record(
  context: Context,
  { id, requested, error: before, target }: Location,
  outcome: Outcome,
): Promise<void> {
  const { error, changed } = outcome;
  const { syncInterval } = context.settings.catalog;
  const nextSyncAt = new Date(Date.now() + (error === null ? syncInterval : Math.min(syncInterval, RETRY_AFTER)));
  await context.atomically(async (context) => {
    await context.db.location.updateMany({ where: { id }, data: { ...outcome, completed: requested, nextSyncAt } });
    // A request that came meanwhile may be about a change of trust, which no commit shows.
    await context.db.location.updateMany({ where: { id, requested: { gt: requested } }, data: { settled: false } });
    await wake(context, id);
    if (!isNews(outcome, before)) return;
    const type = error === null ? 'location.synced' : 'location.failed';
    await appendEvent(context, {
      type,
      actor: platform.ref,
      subject: id,
      outcome: error === null ? 'succeeded' : 'failed',
      data: { target, changed, error },
    });
  });
  if (changed > MANY) await context.db.$executeRaw`ANALYZE "Entity", "Relation"`;
}

async function remove(context: Context, { id, target }: Location): Promise<void> {
  await removeEntities(context, [...(await knownIn(context, id)).values()], platform.ref);
  await reassess(context);
  await tryToFollowCatalog(context);
  await releasePolicies(context);
  await context.atomically(async (context) => {
    await context.db.location.deleteMany({ where: { id } });
    await appendEvent(context, { type: 'location.removed', actor: platform.ref, subject: id, data: { target } });
  });
}
