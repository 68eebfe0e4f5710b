import type { JobName } from '../core/jobs.js';
import type { PrismaClient } from '../prisma/client/client.js';
import type { Context } from './context.js';

const TRANSACTION_TIMES = { maxWait: 30_000, timeout: 120_000 };

export function createContext(parts: Omit<Context, 'atomically'> & { db: PrismaClient }): Context {
  return {
    ...parts,
    async atomically(work) {
      const deferred: [JobName, string][] = [];
      const start = (...job: [JobName, string]) => Promise.resolve(void deferred.push(job));
      const result = await parts.db.$transaction((db) => {
        const inner: Context = { ...parts, db, jobs: { ...parts.jobs, start }, atomically: (nested) => nested(inner) };
        return work(inner);
      }, TRANSACTION_TIMES);
      await Promise.all(deferred.map((job) => parts.jobs.start(...job)));
      return result;
    },
  };
}
