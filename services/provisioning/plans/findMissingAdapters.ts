import type { Finding, Locate } from '../../../core/findings.js';
import type { Wanted } from '../../../core/provisioning/goal.js';
import { count } from '../../../core/quantities.js';
import type { Context } from '../../context.js';
import type { UnitRef } from '../../deployed/units.js';
import { commandToAdd, shellWord } from '../adapters/connections.js';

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

/** One finding for each part whose data lies with a former adapter that is no longer registered. */
export async function findMissingFormerAdapters(
  { db }: Context,
  { product, environment }: UnitRef,
  kept: readonly Wanted[],
): Promise<Finding[]> {
  if (kept.length === 0) return [];
  const registered = await db.techAdapter.findMany({ where: { environment }, select: { templateId: true } });
  const unreachable = kept.filter(({ adapterId }) => !registered.some(({ templateId }) => templateId === adapterId));

  return unreachable.map(({ adapterId, part }) => {
    const words = [product, '--env', environment, '--component', part.id, '--adapter', adapterId];
    return {
      severity: 'error',
      code: 'adapter.missing',
      message: `The former adapter "${adapterId}" has kept the data of ${part.id}, and is no longer registered in ${environment}`,
      fix: [
        `Add it again with: ${commandToAdd(adapterId, environment)}`,
        `Or leave that data where it is, with: meshwright forget ${words.map(shellWord).join(' ')}`,
      ].join('\n'),
    };
  });
}
