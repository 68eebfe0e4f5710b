import {
  type ScheduleClient,
  ScheduleAlreadyRunning,
  type ScheduleDescription,
  ScheduleNotFoundError,
  type WorkflowOptions,
} from '@temporalio/client';
import { SEARCH_ATTRIBUTES } from '../core/jobs.js';
import { parseDuration } from '../core/quantities.js';

/** A job's label, as Temporal takes it. */
export type LabelOptions = Pick<WorkflowOptions, 'staticSummary' | 'staticDetails' | 'typedSearchAttributes'>;

interface Wanted {
  workflowType: string;
  taskQueue: string;
  id: string;
  /** A duration or cron. Without it, there is to be no schedule. */
  when: string | undefined;
  shown: LabelOptions;
}

/** Makes, changes or deletes a Temporal schedule, so that it is as wanted. One that an operator has paused is left alone. */
export async function keepSchedule(
  schedules: ScheduleClient,
  { workflowType, taskQueue, id, when, shown }: Wanted,
): Promise<void> {
  const scheduleId = `${workflowType}-${id}`;
  const handle = schedules.getHandle(scheduleId);
  if (when === undefined) return handle.delete().catch(unless(ScheduleNotFoundError));

  const every = parseDuration(when);
  const wanted = {
    spec: every === undefined ? { cronExpressions: [when] } : { intervals: [{ every }] },
    action: { type: 'startWorkflow' as const, workflowType, taskQueue, args: [id], ...shown },
    state: { note: when },
  };
  const known = await handle.describe().catch(unless(ScheduleNotFoundError));
  if (!known) await schedules.create({ scheduleId, ...wanted }).catch(unless(ScheduleAlreadyRunning));
  else if (!known.state.paused && (known.state.note !== when || lacksLabel(known, shown)))
    await handle.update(() => wanted);
}

/** A process that knows no link, or may set no attributes, does not take away those that another has set. */
function lacksLabel({ action, raw }: ScheduleDescription, shown: LabelOptions): boolean {
  if (action.staticSummary !== shown.staticSummary) return true;
  if (shown.staticDetails !== undefined && action.staticDetails !== shown.staticDetails) return true;
  const attributes = raw.schedule?.action?.startWorkflow?.searchAttributes?.indexedFields ?? {};
  return shown.typedSearchAttributes !== undefined && !(SEARCH_ATTRIBUTES.summary in attributes);
}

function unless(Expected: abstract new (...args: never[]) => Error) {
  return (error: unknown): undefined => {
    if (!(error instanceof Expected)) throw error;
  };
}
