import { count } from '../../core/quantities.js';
import type { RunFailure } from '../../core/templates/schemas.js';
import type { Context } from '../context.js';
import type { Description } from './description.js';

export async function describeLocation({ db }: Context, id: string): Promise<Description | undefined> {
  const location = await db.location.findUnique({ where: { id }, omit: { findings: true } });
  if (!location) return undefined;
  const { target, removing, changed, error } = location;
  return {
    summary: `${removing ? 'Remove' : 'Sync'} ${target}`,
    page: '/catalog',
    done: `Entities changed: ${changed}`,
    failure: error ?? undefined,
  };
}

export async function describeRun({ db }: Context, id: string): Promise<Description | undefined> {
  const select = { status: true, failure: true, createdBy: true, template: { select: { ref: true } } };
  const run = await db.templateRun.findUnique({ where: { id }, select });
  if (!run) return undefined;
  return {
    summary: `Run ${run.template.ref} for ${run.createdBy}`,
    page: `/runs/${id}`,
    done: `Run ${run.status}`,
    failure: (run.failure as RunFailure | null)?.message,
  };
}

export async function describeChange({ db }: Context, id: string): Promise<Description | undefined> {
  const select = { kind: true, entity: true, product: true, status: true, error: true };
  const change = await db.fileChange.findUnique({ where: { id }, select });
  if (!change) return undefined;
  return {
    summary: `Apply a change (${change.kind}) to ${change.entity}`,
    page: `/changes/${id}`,
    product: change.product ?? undefined,
    done: `Change ${change.status}`,
    failure: change.error ?? undefined,
  };
}

export async function describeUpgrade({ db }: Context, id: string): Promise<Description | undefined> {
  const upgrade = await db.upgrade.findUnique({ where: { id } });
  if (!upgrade) return undefined;
  const failures = await db.upgradeItem.count({ where: { upgradeId: id, error: { not: null } } });
  return {
    summary: `${upgrade.way ? 'Upgrade' : 'Preview the upgrade of'} the instances of ${upgrade.template ?? 'all templates'}`,
    page: `/upgrades/${id}`,
    done: `Upgrade ${upgrade.status}, with ${count(failures, 'failure')}`,
  };
}
