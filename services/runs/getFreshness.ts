import { earliest } from '../../core/backOff.js';
/** When a port got new data, when it will next, and what keeps it from that. Consumers may see all of this. */
import { promisedFreshness } from '../../core/contracts/promisedFreshness.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { parseDuration } from '../../core/quantities.js';
import type { Delay, Freshness } from '../../core/runs/schemas.js';
import { ticksOf } from '../../core/ticks.js';
import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { findListed } from '../deployed/listings.js';
import { isHeld } from '../holds/waitForHolds.js';
import { findUpstream } from '../workloads/findUpstream.js';
import { holdsOn, triggerOf } from '../workloads/rows.js';

interface Standing {
  nextAt?: Date | null;
  /** What keeps it from filling its ports. */
  delay?: Delay;
  /** Its run that is under way, and may be what a late port waits for. */
  underWay?: Delay;
}

/** A run that falls due is not late in its first moments. */
const GRACE = 60_000;
const ENDINGS = ['succeeded', 'failed', 'withheld', 'cancelled', 'unknown'];

/** A port is late if it is older than its contract allows. Without that promise, it is late if its last run went wrong. */
export async function getFreshness(context: Context, actor: Actor, ref: ListingRef): Promise<Freshness> {
  authorize(actor, 'catalog.read');
  const { db } = context;
  const [{ key, environment, externalId: id, unitId }] = await findListed(context, ref);
  const refresh = await db.refresh.findUnique({ where: { environment_key: { environment, key } } });
  const promisedWithin = await promiseOf(context, unitId, key);
  const upstream = await findUpstream(context, environment, [key]);
  const own = upstream.filter(({ refreshes }) => refreshes.includes(key));

  const standings = await Promise.all(upstream.map((workload) => standingOf(context, workload)));
  const delays = standings.flatMap(({ delay }) => delay ?? []);
  const age = refresh && Date.now() - refresh.refreshedAt.getTime();
  // A failure upstream counts only if nothing has come through since.
  const isKeptBack = delays.some(({ since }) => !refresh || !since || new Date(since) >= refresh.refreshedAt);
  const isLate = promisedWithin !== undefined && age !== null ? age > promisedWithin : isKeptBack;
  return {
    id,
    status: isLate ? 'late' : refresh ? 'fresh' : 'unknown',
    environment,
    refreshedAt: refresh?.refreshedAt.toISOString(),
    runId: refresh?.runId,
    promisedWithin,
    nextAt: earliest(standings.map(({ nextAt }) => nextAt))?.toISOString(),
    after: [...new Set(own.flatMap(({ after }) => after))],
    // The one furthest upstream is the root of the others.
    cause: isLate ? (delays.at(-1) ?? standings.findLast(({ underWay }) => underWay)?.underWay) : undefined,
  };
}

async function promiseOf(context: Context, unitId: string, key: string): Promise<number | undefined> {
  const { liveHash } = await context.db.deploymentUnit.findUniqueOrThrow({ where: { id: unitId } });
  const part = liveHash === null ? undefined : (await loadDescriptor(context, liveHash)).parts.get(key);
  const promised = part && promisedFreshness(part.fields);
  return promised === undefined ? undefined : Math.round(promised);
}

async function standingOf(context: Context, workload: Workload): Promise<Standing> {
  const { id: workloadId, externalId, name, product, nextTickAt, pausedAt } = workload;
  const { name: productName } = await context.db.product.findUniqueOrThrow({ where: { key: product } });
  const delay = (reason: Delay['reason'], since: Date | null, runId?: string): Delay => {
    return { workload: externalId, name, product, productName, reason, since: since?.toISOString(), runId };
  };
  const find = (where: object) =>
    context.db.run.findFirst({ where: { workloadId, backfillId: null, ...where }, orderBy: { number: 'desc' } });
  const [current, last] = [await find({ dueAt: { not: null } }), await find({ status: { in: ENDINGS } })];
  const setback =
    last && last.status !== 'succeeded' ? delay(last.status as Delay['reason'], last.endedAt, last.id) : undefined;

  const stop = pausedAt ? 'paused' : (await isHeld(context, holdsOn(workload))) && 'held';
  if (stop) {
    const isMissed = current !== null || (nextTickAt !== null && nextTickAt < new Date());
    return { delay: isMissed ? delay(stop, null, current?.id) : setback };
  }
  const isSlow = current && Date.now() > patienceEndOf(workload, current.originAt);
  const underWay = current ? delay('slow', null, current.id) : undefined;
  return { nextAt: nextTickAt, delay: setback ?? (isSlow ? underWay : undefined), underWay };
}

/** A run is slow once the next is due. One with no schedule has its time limit. */
function patienceEndOf(workload: Workload, dueAt: Date): number {
  const { schedule, timezone, timeLimit } = triggerOf(workload);
  const next = schedule === undefined ? undefined : ticksOf({ schedule, timezone }).after(dueAt);
  return Math.max(next?.getTime() ?? dueAt.getTime() + (parseDuration(timeLimit) ?? 0), dueAt.getTime() + GRACE);
}
