import { checkThat, failed, warning } from '../../core/operations/checkThat.js';
import type { Readiness } from '../../core/operations/schemas.js';
import type { Context } from '../context.js';
import { DATABASE_FAULTS } from '../database/faults.js';
import type { DatabaseProbe } from '../database/probe.js';
import { checkBacklog } from './checkBacklog.js';
import { withinTime } from './withinTime.js';

/** Anybody may ask, so asking often must cost no more. */
const FRESH_FOR = 1_000;

const NO_TEMPORAL = failed(
  'Temporal does not answer',
  'An operator must see that it runs and can be reached. Work goes on by itself once it answers.',
);
const NO_BACKLOG = warning('The unfinished work could not be counted in time', 'Run: meshwright doctor');

/**
 * Gives the way to ask whether this process can serve, which answers within `limits.healthTime`. Stalled work is told
 * and leaves it ready, since taking the API away would mend nothing.
 */
export function watchReadiness(
  context: Context,
  { probe, isTemporalUp }: { probe: DatabaseProbe; isTemporalUp: () => Promise<boolean> },
): () => Promise<Readiness> {
  const { healthTime } = context.settings.limits;
  const findFault = shared(async () => (await probe.findFault()) ?? ('none' as const));
  const askTemporal = shared(isTemporalUp);
  const countBacklog = shared(() => checkBacklog(context).catch(() => NO_BACKLOG));

  return async () => {
    const [fault = 'silent', temporal = false, backlog = NO_BACKLOG] = await Promise.all([
      withinTime(healthTime, findFault()),
      withinTime(healthTime, askTemporal()),
      withinTime(healthTime, countBacklog()),
    ]);
    const database = fault === 'none';
    const found = [
      await (database
        ? checkThat('backlog', () => backlog)
        : checkThat('database', () => failed(DATABASE_FAULTS[fault].detail, DATABASE_FAULTS[fault].fix))),
      ...(temporal ? [] : [{ name: 'temporal', ...NO_TEMPORAL }]),
    ];
    const problems = found.filter(({ status }) => status !== 'ok');
    const status = database && temporal ? 'ready' : 'unavailable';
    return { status, checks: { database, temporal }, ...(problems.length > 0 && { problems }) };
  };
}

/** One silence may be a pause of our own process, so it takes two in a row. */
export function watchForFreeze(probe: DatabaseProbe): () => Promise<boolean> {
  return shared(async () => (await probe.isSilent()) && probe.isSilent());
}

/** Callers share a look that is under way, or has just ended. */
function shared<Result>(look: () => Promise<Result>): () => Promise<Result> {
  let answer: Promise<Result> | undefined;
  return () => (answer ??= look().finally(() => setTimeout(() => (answer = undefined), FRESH_FOR).unref()));
}
