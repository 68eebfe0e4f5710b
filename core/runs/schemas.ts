import { type Static, Type } from 'typebox';
import { Trigger } from '../descriptors/trigger.js';
import { closed, CoordinatorErrorSchema, Name, PageQuery, Time, Uuid } from '../schemas.js';
import { RunCheck, RunOrder, TableRows } from './protocol.js';

const Text = Type.String();
const optional = Type.Optional;

export const RunCause = Type.Enum(['schedule', 'manual', 'upstream', 'backfill', 'deployment', 'external']);
export type RunCause = Static<typeof RunCause>;

/** `withheld` is a batch that a check kept from being published. Of an `unknown` run, nobody has heard how it ended. */
export const RunStatus = Type.Enum([
  'queued',
  'running',
  'succeeded',
  'failed',
  'withheld',
  'cancelled',
  'skipped',
  'unknown',
]);
export type RunStatus = Static<typeof RunStatus>;

export const WorkloadRef = Type.Object({ environment: Name, id: Name });
export type WorkloadRef = Static<typeof WorkloadRef>;

export const Run = Type.Object({
  id: Uuid,
  status: RunStatus,
  workload: Type.String({ description: "The component's id" }),
  name: Text,
  product: Text,
  environment: Text,
  cause: RunCause,
  causedBy: optional(Type.String({ format: 'uuid', description: 'The run upstream whose new data started it' })),
  deploymentId: optional(Uuid),
  backfillId: optional(Uuid),
  externalId: optional(Type.String({ description: 'What the tool that ran it elsewhere calls it' })),
  window: optional(RunOrder.properties.window),
  attempts: Type.Integer(),
  waitingFor: optional(Text),
  cancelRequested: Type.Boolean(),
  rows: optional(Type.Array(TableRows)),
  checks: optional(Type.Array(RunCheck)),
  error: optional(CoordinatorErrorSchema),
  workflowUrl: optional(Text),
  createdBy: Text,
  createdAt: Time,
  startedAt: optional(Time),
  endedAt: optional(Time),
});
export type Run = Static<typeof Run>;

export const RunQuery = Type.Object({
  product: optional(Name),
  environment: optional(Name),
  workload: optional(Name),
  status: optional(RunStatus),
  backfillId: optional(Uuid),
  ...PageQuery.properties,
});
export type RunQuery = Static<typeof RunQuery>;

export const Workload = Type.Object({
  id: Text,
  status: Type.Enum(['active', 'paused', 'removed']),
  name: Text,
  product: Text,
  environment: Text,
  runnable: Type.Boolean({ description: 'Whether its adapter can run it' }),
  trigger: Trigger,
  refreshes: Type.Array(Text),
  nextRunAt: optional(Time),
  coveredUntil: optional(Type.String({ format: 'date-time', description: 'Where its next window begins' })),
  pausedBy: optional(Text),
  heldBy: optional(Type.String({ description: 'The freeze or the pause of its adapter that keeps it from running' })),
  lastRun: optional(Run),
});
export type Workload = Static<typeof Workload>;

export const BackfillRequest = Type.Object(
  {
    from: Type.String({ description: 'A day or a time' }),
    to: Type.String({ description: 'A day or a time, which is not in the range' }),
    step: optional(
      Type.String({ description: "A duration, or `all` for one window. By default the workload's schedule" }),
    ),
  },
  closed,
);
export type BackfillRequest = Static<typeof BackfillRequest>;

export const Backfill = Type.Object({
  id: Uuid,
  status: RunStatus,
  workload: Text,
  environment: Text,
  from: Time,
  to: Time,
  windows: Type.Integer(),
  succeeded: Type.Integer(),
  current: Run,
});
export type Backfill = Static<typeof Backfill>;

export const RunReport = Type.Object(
  {
    id: Type.String({ minLength: 1, maxLength: 200, description: 'A second report with this id changes nothing' }),
    status: Type.Enum(['succeeded', 'failed']),
    startedAt: Time,
    endedAt: Time,
    rows: optional(Type.Array(TableRows, { maxItems: 10_000 })),
    checks: optional(Type.Array(RunCheck, { maxItems: 10_000 })),
    message: optional(Type.String({ maxLength: 4000 })),
    unfilled: optional(Type.Array(Text, { maxItems: 10_000, description: 'Ids of ports that it has not refreshed' })),
  },
  closed,
);
export type RunReport = Static<typeof RunReport>;

/** What keeps a port from getting new data. It holds nothing that only the producer may see. */
const Delay = Type.Object({
  workload: Text,
  name: Text,
  product: Text,
  productName: Text,
  reason: Type.Enum(['failed', 'withheld', 'cancelled', 'unknown', 'paused', 'held', 'slow']),
  since: optional(Time),
  runId: optional(Uuid),
});
export type Delay = Static<typeof Delay>;

export const Freshness = Type.Object({
  id: Text,
  status: Type.Enum(['fresh', 'late', 'unknown'], { description: '`unknown` if no run has ever filled it' }),
  environment: Text,
  refreshedAt: optional(Time),
  runId: optional(Uuid),
  promisedWithin: optional(Type.Integer({ description: 'How old its contract lets it be, in milliseconds' })),
  nextAt: optional(Type.String({ format: 'date-time', description: 'When the next run that leads to it falls due' })),
  after: Type.Array(Text, { description: 'The ports whose new data leads to a refresh' }),
  cause: optional(Delay),
});
export type Freshness = Static<typeof Freshness>;

export function isUnfinished({ status }: { status: RunStatus }): boolean {
  return status === 'queued' || status === 'running';
}
