import type { Context } from '../context.js';
import { dueOnSchedule, pollLocation } from './syncLocation.js';

/** Gives a chore that syncs the locations which are due. Its calls can overlap, and then pass a slow location by. */
export function createPoller(context: Context): (stopping: AbortSignal) => Promise<void> {
  const busy = new Set<string>();
  return async (stopping) => {
    const due = await context.db.location.findMany({ where: dueOnSchedule(context), select: { id: true } });
    for (const { id } of due) {
      if (busy.has(id) || stopping.aborted) continue;
      busy.add(id);
      await pollLocation(context, id, stopping).catch((error: unknown) => {
        if (!stopping.aborted) context.log.warn({ err: error, location: id }, 'A scheduled sync failed');
      });
      busy.delete(id);
    }
  };
}
