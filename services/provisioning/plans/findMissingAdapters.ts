import type { Finding, Locate } from '../../../core/findings.js';
import type { Wanted } from '../../../core/provisioning/goal.js';
import { count } from '../../../core/quantities.js';
import type { Context } from '../../context.js';
import { commandToAdd } from '../adapters/connections.js';

/** One finding for each adapter that is needed and not registered, placed at the first part that needs it. */
export async function findMissingAdapters(
  { db }: Context,
  { environment, needs, locate }: { environment: string; needs: Wanted[]; locate: Locate | undefined },
): Promise<Finding[]> {
  const registered = await db.techAdapter.findMany({ where: { environment }, select: { templateId: true } });
  const reported = new Set(registered.map(({ templateId }) => templateId));

  return needs.flatMap(({ adapterId, part }): Finding[] => {
    if (reported.has(adapterId)) return [];
    reported.add(adapterId);
    const others = needs.filter((need) => need.adapterId === adapterId).length - 1;
    const users = others > 0 ? `${part.id} and ${count(others, 'other component')}` : part.id;
    const path = [...part.path, 'infrastructureTemplateId'];
    return [
      {
        severity: 'error',
        code: 'adapter.missing',
        message: `No tech adapter "${adapterId}" is registered in ${environment}, for ${users}`,
        fix: `Add it with: ${commandToAdd(adapterId, environment)}`,
        path,
        ...locate?.(path),
      },
    ];
  });
}
