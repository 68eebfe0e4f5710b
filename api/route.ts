import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Static, TObject, TSchema } from 'typebox';
import type { Actor, Permission } from '../core/identity/rights.js';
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
  /** For the few routes that deal in cookies or addresses. */
  request: FastifyRequest;
  reply: FastifyReply;
}

/** A reply that is sent as it is made. With a name, a browser saves it as a file. */
export class Download {
  constructor(
    readonly name: string | undefined,
    readonly type: string,
    readonly parts: AsyncIterable<string> | string | Buffer,
  ) {}
}

type Typed<Schema, Otherwise> = Schema extends TSchema ? Static<Schema> : Otherwise;

interface Definition<Input, Body, Reply> {
  summary: string;
  /** Who gets past the door. There is no default, so no route can be left open by mistake. */
  needs: Permission | 'sign-in' | 'nothing';
  /** Who a caller is that sends no token, where a setting lets such callers in. */
  guest?: (context: Context) => Actor | undefined;
  /** Counts against a rate limit. */
  costly?: boolean;
  /** It changes nothing, as a GET does, so its work ends when its caller leaves. */
  onlyReads?: boolean;
  /** The reply's media type, if it is not plain JSON. */
  type?: string;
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
