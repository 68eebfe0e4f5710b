import { count } from '../../core/quantities.js';
import type { Context } from '../context.js';
import { WITH_UNIT } from '../deployed/units.js';
import { type Description, placeOf, reasonIn, retryAfter } from './description.js';

export async function describeDelivery({ db }: Context, id: string): Promise<Description | undefined> {
  const delivery = await db.delivery.findUnique({ where: { id }, omit: { payload: true } });
  if (!delivery) return undefined;
  const { channel, status, error } = delivery;
  return {
    summary: `Deliver a message by ${channel}`,
    done: `Message ${status}`,
    waitingFor: retryAfter(error),
    failure: status === 'failed' ? (error ?? 'It was not accepted') : undefined,
  };
}

export async function describeSubscription({ db }: Context, id: string): Promise<Description | undefined> {
  const subscription = await db.subscription.findUnique({ where: { id } });
  if (!subscription) return undefined;
  const { host, position, error } = subscription;
  return {
    summary: `Push events to ${host}`,
    page: '/settings',
    done: `Sent up to event ${position}`,
    waitingFor: retryAfter(error),
  };
}

export async function describeSource({ db }: Context, id: string): Promise<Description | undefined> {
  const source = await db.graphSource.findUnique({ where: { id } });
  if (!source) return undefined;
  const { key, triples, error } = source;
  return {
    summary: `Read the graph's source ${key}`,
    page: '/graph',
    done: `It serves ${count(triples, 'triple')}`,
    waitingFor: retryAfter(error) ?? 'its next run',
    failure: error ?? undefined,
  };
}

export async function describePublication({ db }: Context, id: string): Promise<Description | undefined> {
  const select = { status: true, error: true, plugin: { select: { name: true } }, ...WITH_UNIT };
  const publication = await db.catalogPublication.findUnique({ where: { id }, select });
  if (!publication) return undefined;
  const { status, error, plugin, unit } = publication;
  return {
    ...placeOf(unit),
    summary: `Publish ${unit.product.name} in ${unit.environment} to ${plugin.name}`,
    done: `Publication ${status}`,
    waitingFor: retryAfter(reasonIn(error)) ?? `the answer of ${plugin.name}`,
    failure: status === 'failed' ? reasonIn(error) : undefined,
  };
}
