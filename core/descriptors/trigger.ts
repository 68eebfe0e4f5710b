/** A workload's `trigger`, which says when it runs. */
import { type Static, Type } from 'typebox';
import { checkSchema } from '../checkSchema.js';
import { messageOf } from '../errors.js';
import type { Finding } from '../findings.js';
import { parseTime } from '../parseTime.js';
import { parseDuration } from '../quantities.js';
import { closed, Name } from '../schemas.js';
import { ticksOf } from '../ticks.js';
import { describeType, isMapping, toPlain } from '../yaml/data.js';
import type { Part } from './descriptor.js';

const Ids = (description: string) => Type.Optional(Type.Array(Name, { maxItems: 200, description }));

export const Trigger = Type.Object(
  {
    schedule: Type.Optional(Type.String({ description: 'Cron, such as 0 3 * * *, or a duration, such as 15m' })),
    timezone: Type.String({ default: 'UTC', description: 'That of the cron, such as Europe/Rome' }),
    after: Ids('It runs when one of these ports has new data'),
    audit: Type.Boolean({ default: false, description: "Publish only if the product's contracts still hold" }),
    onDeploy: Type.Boolean({ default: true, description: 'Whether it also runs when it is deployed' }),
    missed: Type.Enum(['once', 'each', 'skip'], { default: 'once', description: 'How missed runs are made up' }),
    retries: Type.Integer({ minimum: 0, maximum: 20, default: 2, description: 'Further attempts after a failure' }),
    timeLimit: Type.String({ default: '1h', description: 'How long one attempt may take' }),
    start: Type.Optional(Type.String({ description: 'Where its first window begins. By default in 1970' })),
    refreshes: Ids('The ports that it fills, where dependsOn does not tell'),
    job: Type.Optional(Type.String({ maxLength: 500, description: 'Its name in OpenLineage events from elsewhere' })),
  },
  closed,
);
export type Trigger = Static<typeof Trigger>;

const DEFAULTS = {
  timezone: 'UTC',
  audit: false,
  onDeploy: true,
  missed: 'once',
  retries: 2,
  timeLimit: '1h',
} as const;
const LONGEST_DURATION = 366 * 86_400_000;
const SCHEDULE_FIX = 'Write cron, such as "0 3 * * *", or a duration, such as 15m.';

type Objection = [field: keyof Trigger, problem: string, fix: string];

/** A key that we do not know only warns, since it may be meant for the adapter. One with errors counts as no trigger. */
export function readTrigger({ id, fields, path }: Part): { trigger: Trigger; findings: Finding[] } {
  const written = fields.trigger;
  const at = [...path, 'trigger'];
  if (written == null) return { trigger: DEFAULTS, findings: [] };
  if (!isMapping(written)) {
    const message = `The trigger of "${id}" holds ${describeType(written)}, so it starts no run`;
    const fix = 'Write it like trigger: { schedule: "0 3 * * *" }.';
    return { trigger: DEFAULTS, findings: [{ severity: 'warning', code: 'trigger.ignored', message, fix, path: at }] };
  }

  const given = Object.entries(toPlain(written) as object).filter(([, value]) => value !== null);
  const known = checkSchema(Trigger, Object.fromEntries(given.filter(([key]) => key in Trigger.properties)), at);
  const unknown = checkSchema(Trigger, Object.fromEntries(given.filter(([key]) => !(key in Trigger.properties))), at);
  const warnings = unknown.ok ? [] : unknown.findings.map((it): Finding => ({ ...it, severity: 'warning' }));
  if (!known.ok) return { trigger: DEFAULTS, findings: [...known.findings, ...warnings] };

  const errors = objectionsTo(known.value).map(([field, problem, fix]): Finding => {
    const message = `The trigger of "${id}" has the ${field} "${String(known.value[field])}", which ${problem}`;
    return { severity: 'error', code: 'trigger.invalid', message, fix, path: [...at, field] };
  });
  return { trigger: errors.length > 0 ? DEFAULTS : known.value, findings: [...errors, ...warnings] };
}

/** Whether anything but a person or a deployment starts it. */
export function isAutomatic({ schedule, after = [] }: Pick<Trigger, 'schedule' | 'after'>): boolean {
  return schedule !== undefined || after.length > 0;
}

function objectionsTo({ schedule, timezone, timeLimit, start }: Trigger): Objection[] {
  const objections: Objection[] = [];
  const fault = schedule === undefined ? undefined : faultOfSchedule(schedule);
  if (fault) objections.push(['schedule', fault, SCHEDULE_FIX]);
  if (!isTimeZone(timezone)) objections.push(['timezone', 'is no time zone', 'Write it like Europe/Rome or UTC.']);
  if (!isPlausible(parseDuration(timeLimit)))
    objections.push(['timeLimit', 'is no duration from 1s to 366d', 'Write it like 90s, 15m or 2h.']);
  if (start !== undefined && !parseTime(start))
    objections.push(['start', 'is no time', 'Write it like 2027-01-31 or 2027-01-31T03:00:00+01:00.']);
  return objections;
}

function faultOfSchedule(schedule: string): string | undefined {
  const every = parseDuration(schedule);
  if (every !== undefined) return isPlausible(every) ? undefined : 'is not from 1s to 366d';
  // The cron library would take a date for a single run.
  if (schedule.includes(':')) return 'is neither cron nor a duration';
  try {
    return ticksOf({ schedule, timezone: 'UTC' }).after(new Date(0)) ? undefined : 'never falls due';
  } catch (error) {
    return `is neither cron nor a duration (${messageOf(error).replace(/^CronPattern: /, '')})`;
  }
}

function isPlausible(duration = 0): boolean {
  return duration >= 1000 && duration <= LONGEST_DURATION;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}
