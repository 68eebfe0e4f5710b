import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { loadDescriptor } from './descriptors.js';
import { findUnit, type UnitRef } from './units.js';

export async function getDescriptor(context: Context, actor: Actor, ref: UnitRef): Promise<string> {
  authorize(actor, 'deployments.read', ref);
  const { descriptorHash } = await findUnit(context, ref);
  if (descriptorHash) return (await loadDescriptor(context, descriptorHash)).text;
  throw new NotFoundError(`The product "${ref.product}" has never been deployed to ${ref.environment}`, {
    fix: 'Give a descriptor file instead.',
  });
}
