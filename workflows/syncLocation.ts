import { continueAsNew } from '@temporalio/workflow';
import { activities } from './activities.js';

/** Reads a location, and again for as long as more requests come in meanwhile. */
export async function syncLocation(locationId: string): Promise<void> {
  if (await activities.syncLocation(locationId)) await continueAsNew<typeof syncLocation>(locationId);
}
