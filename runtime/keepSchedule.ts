import { type ScheduleClient, ScheduleAlreadyRunning, ScheduleNotFoundError } from '@temporalio/client';
import type { Schedule } from '../core/jobs.js';
import { parseDuration } from '../core/quantities.js';

interface Wanted {
  workflowType: string;
  taskQueue: string;
  id: string;
  /** Without it, there is to be no schedule. */
  schedule: Schedule | undefined;
}

/** Makes, changes or deletes a Temporal schedule, so that it is as wanted. One that an operator has paused is left alone. */
export async function keepSchedule(
  schedules: ScheduleClient,
  { workflowType, taskQueue, id, schedule }: Wanted,
): Promise<void> {
  const scheduleId = `${workflowType}-${id}`;
  const handle = schedules.getHandle(scheduleId);
  if (schedule === undefined) return handle.delete().catch(unless(ScheduleNotFoundError));

  const { when, summary } = schedule;
  const every = parseDuration(when);
  const wanted = {
    spec: every === undefined ? { cronExpressions: [when] } : { intervals: [{ every }] },
    action: { type: 'startWorkflow' as const, workflowType, taskQueue, args: [id], staticSummary: summary },
    state: { note: when },
  };
  const known = await handle.describe().catch(unless(ScheduleNotFoundError));
  if (!known) await schedules.create({ scheduleId, ...wanted }).catch(unless(ScheduleAlreadyRunning));
  else if (!known.state.paused && known.state.note !== when) await handle.update(() => wanted);
}

function unless(Expected: abstract new (...args: never[]) => Error) {
  return (error: unknown): undefined => {
    if (!(error instanceof Expected)) throw error;
  };
}
