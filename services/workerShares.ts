/** A worker has only so many slots for activities, and those that wait for a slow neighbour must not take them all. */
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Context } from './context.js';

/** The activity is to end, and to be tried again later. Its message completes "Waiting for …". */
export class NoRoomError extends Error {}

/** The neighbours that the present activity is counted against. */
const counted = new AsyncLocalStorage<Set<string>>();
const counts = new Map<string, number>();

/** Runs an activity, and gives back the shares that it has taken. */
export async function countingShares<Result>(work: () => Promise<Result>): Promise<Result> {
  const neighbours = new Set<string>();
  try {
    return await counted.run(neighbours, work);
  } finally {
    for (const neighbour of neighbours) {
      const left = (counts.get(neighbour) ?? 1) - 1;
      if (left === 0) counts.delete(neighbour);
      else counts.set(neighbour, left);
    }
  }
}

/** Counts the present activity against a neighbour until it ends. Call it before anything that must not be cut short. */
export function takeShare({ settings }: Context, neighbour: string): void {
  const neighbours = counted.getStore();
  if (!neighbours || neighbours.has(neighbour)) return;
  const count = counts.get(neighbour) ?? 0;
  if (count >= settings.limits.stepsPerNeighbour)
    throw new NoRoomError(`the ${count} steps that already wait for ${neighbour} (limits.stepsPerNeighbour)`);
  neighbours.add(neighbour);
  counts.set(neighbour, count + 1);
}
