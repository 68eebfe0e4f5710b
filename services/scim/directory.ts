import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import type { Resource } from './patch.js';

/** One kind of SCIM resource. */
export interface Directory {
  name: 'User' | 'Group';
  /** The attributes that a list can be filtered by. */
  keys: string[];
  list: (
    context: Context,
    window: { where?: { attribute: string; value: string }; skip: number; take: number },
  ) => Promise<{ total: number; items: Resource[] }>;
  find: (context: Context, id: string) => Promise<Resource | undefined>;
  /** Without an id, it creates. Gives the id. */
  save: (context: Context, actor: Actor, resource: Resource, id?: string) => Promise<string>;
  remove: (context: Context, actor: Actor, id: string) => Promise<void>;
}
