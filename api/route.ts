import type { Static, TObject, TSchema } from 'typebox';
import type { Actor } from '../core/identity/rights.js';
import type { Context } from '../services/context.js';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface RouteCall<Input, Body> {
  context: Context;
  actor: Actor;
  /** The parameters of the path and of the query. */
  input: Input;
  body: Body;
  /** For a route that `startsWork`: the id for its row, which an Idempotency-Key makes the same on a repeat. */
  rowId: string;
}

type Typed<Schema, Otherwise> = Schema extends TSchema ? Static<Schema> : Otherwise;

interface Definition<Input, Body, Reply> {
  summary: string;
  input?: Input;
  body?: Body;
  reply?: Reply;
  /** By default 200. */
  status?: number;
  startsWork?: boolean;
  handle: (call: RouteCall<Typed<Input, object>, Typed<Body, undefined>>) => Promise<NoInfer<Typed<Reply, unknown>>>;
}

/** One entry gives the handler, the checks, the OpenAPI operation and the client's types. */
export interface Route<Key extends string = string, Input = unknown, Body = unknown, Reply = unknown> extends Omit<
  Definition<TObject, TSchema, TSchema>,
  'handle'
> {
  key: Key;
  method: Method;
  path: string;
  handle: (call: RouteCall<unknown, unknown>) => Promise<unknown>;
  /** Never set. It carries the types to the client. */
  types?: { input: Input; body: Body; reply: Reply };
}

export function route<
  Key extends `${Method} /${string}`,
  Input extends TObject | undefined = undefined,
  Body extends TSchema | undefined = undefined,
  Reply extends TSchema | undefined = undefined,
>(
  key: Key,
  definition: Definition<Input, Body, Reply>,
): Route<Key, Typed<Input, object>, Typed<Body, undefined>, Typed<Reply, unknown>> {
  const [method, path] = key.split(' ') as [Method, string];
  return { ...definition, key, method, path, handle: definition.handle as Route['handle'] };
}
