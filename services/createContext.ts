import type { WorkflowStarter } from '../core/jobs.js';
import type { PrismaClient } from '../prisma/client/client.js';
import type { Context } from './context.js';
import { fence } from './database/fence.js';
import { labelJob } from './jobs/labelJob.js';
import { reactions } from './reactions.js';

const TRANSACTION_TIMES = { maxWait: 30_000, timeout: 120_000 };

export function createContext(
  parts: Omit<Context, 'announce' | 'atomically' | 'jobs'> & { db: PrismaClient; jobs: WorkflowStarter },
): Context {
  const context: Context = {
    ...parts,
    announce: reactions,
    jobs: {
      ...parts.jobs,
      start: async (name, id) => parts.jobs.start(name, id, await labelJob(context, name, id)),
      wake: async (name, id) => parts.jobs.wake(name, id, await labelJob(context, name, id)),
    },
    async atomically(work) {
      const deferred = new Map<string, () => Promise<void>>();
      const later =
        <Name extends string>(call: (name: Name, id: string) => Promise<void>) =>
        (name: Name, id: string) =>
          Promise.resolve(void deferred.set(`${name} ${id}`, () => call(name, id)));
      const jobs = { ...parts.jobs, start: later(context.jobs.start), wake: later(context.jobs.wake) };
      const result = await parts.db.$transaction(async (db) => {
        const inner: Context = { ...parts, db, jobs, announce: reactions, atomically: (nested) => nested(inner) };
        const result = await work(inner);
        await fence(db);
        return result;
      }, TRANSACTION_TIMES);
      await Promise.all([...deferred.values()].map((call) => call()));
      return result;
    },
  };
  return context;
}
