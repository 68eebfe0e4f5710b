import type { Actor } from '../../core/identity/rights.js';
import type { Resource } from '../../core/scim/resource.js';
import type { Context } from '../context.js';

export interface Search {
  /** Values that a filter demands, by attribute in lower case. They may narrow the search, and need not. */
  hints?: Map<string, string>;
  skip?: number;
  take?: number;
  /** A large group is much cheaper without them. */
  withMembers: boolean;
}

/** One kind of SCIM resource. */
export interface Directory {
  name: 'User' | 'Group';
  count: (context: Context) => Promise<number>;
  /** In the order of their ids. The hint `id` is always heeded. */
  search: (context: Context, search: Search) => Promise<Resource[]>;
  /** Without an id, it creates. Gives the id. */
  save: (context: Context, actor: Actor, resource: Resource, id?: string) => Promise<string>;
  remove: (context: Context, actor: Actor, id: string) => Promise<void>;
}
