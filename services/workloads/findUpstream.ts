import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';

/** The workloads that fill these ports, then those that they follow, and so on. Each comes once, the nearest first. */
export async function findUpstream({ db }: Context, environment: string, ports: string[]): Promise<Workload[]> {
  const found: Workload[] = [];
  for (let wanted = ports; wanted.length > 0;) {
    const fillers = await db.workload.findMany({
      where: { environment, deployed: true, refreshes: { hasSome: wanted }, id: { notIn: found.map(({ id }) => id) } },
      orderBy: { key: 'asc' },
    });
    found.push(...fillers);
    wanted = fillers.flatMap(({ after }) => after);
  }
  return found;
}
