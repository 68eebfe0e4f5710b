import { type Static, type TSchema, Type } from 'typebox';
import { findPart, type Part } from '../core/descriptors/descriptor.js';
import { Person } from '../core/reading/protocol.js';
import { RunOrder } from '../core/runs/protocol.js';
import { keyOf } from '../core/urn.js';
import { textOf, toPlain } from '../core/yaml/data.js';
import { AdapterError } from './AdapterError.js';
import { checked } from './checked.js';
import type { Component, ComponentRequest, Handler } from './handler.js';
import { parseDescriptor, type ParsedDescriptor } from './parseDescriptor.js';
import { termsOnDeploy } from './runOrders.js';

const nullable = <Schema extends TSchema>(schema: Schema) => Type.Optional(Type.Union([schema, Type.Null()]));
const Bag = Type.Record(Type.String(), Type.Unknown());

export const ProvisioningBody = Type.Object({
  descriptor: Type.String(),
  removeData: nullable(Type.Boolean()),
  mendAccess: nullable(Type.Boolean()),
  mendDrift: nullable(Type.Boolean()),
  rollback: nullable(Type.Boolean()),
  operation: nullable(Type.String()),
  removing: nullable(Type.Array(Type.String())),
  reviewed: nullable(Type.Object({ drops: Type.Array(Type.String()) })),
  latestEnrichedDescriptor: nullable(Type.String()),
  run: nullable(RunOrder),
});
export const AclBody = Type.Object({
  refs: Type.Array(Type.String()),
  provisionInfo: Type.Object({ request: Type.String(), result: Type.String() }),
  accessControlFields: nullable(Bag),
  people: nullable(Type.Array(Person)),
  unmasked: nullable(Type.Array(Type.String())),
});
export const DisconnectBody = Type.Object({ identity: Type.String(), loginId: Type.String({ format: 'uuid' }) });
export const ConnectBody = Type.Object({
  ...DisconnectBody.properties,
  expiresAt: Type.String({ format: 'date-time' }),
  provisionInfo: AclBody.properties.provisionInfo,
});
const Limit = Type.Integer({ minimum: 1 });
export const QueryBody = Type.Object({
  identity: Type.String(),
  sql: Type.String(),
  limits: Type.Object({ rows: Limit, bytes: Limit, milliseconds: Limit }),
  provisionInfo: AclBody.properties.provisionInfo,
});
export const DriftBody = Type.Object({
  refs: nullable(Type.Array(Type.String())),
  provisionInfo: AclBody.properties.provisionInfo,
});
export const RunBody = Type.Object({ run: RunOrder, provisionInfo: AclBody.properties.provisionInfo });
export const ReverseBody = Type.Object({
  useCaseTemplateId: Type.String(),
  environment: Type.String(),
  params: nullable(Bag),
  catalogInfo: nullable(Bag),
});

export interface Target {
  handler: Handler;
  /** The same for all requests about one component in one environment. */
  identity: string;
  request: (tools: Pick<ComponentRequest, 'operation' | 'log' | 'signal' | 'planId' | 'action'>) => ComponentRequest;
}

/** Finds the component that a request is about, and its handler, and checks its `specific`. */
export function readRequest(handlers: readonly Handler[], body: Static<typeof ProvisioningBody>): Target {
  const parsed = parseDescriptor(body.descriptor);
  const { descriptor } = parsed;
  const part = locate(parsed);
  const handler = handlerFor(handlers, part === descriptor.system ? 'system' : (part.kind ?? ''));
  const { template, schema } = schemaFor(handler, textOf(part.fields.useCaseTemplateId));
  const specific = checked(schema, toPlain(part.fields.specific ?? {}), ['specific']);
  const environment = textOf(descriptor.root.environment);
  const earlier = body.latestEnrichedDescriptor;

  return {
    handler,
    identity: JSON.stringify([environment, part.key]),
    request(tools) {
      // These are as large as the descriptor, and few handlers want them.
      let product: Component | undefined;
      let previousProduct: Component | undefined;
      return {
        ...tools,
        template,
        specific,
        environment,
        component: componentOf(part),
        dependencies: part.dependsOn.flatMap((id) => findPart(descriptor, id) ?? []).map(componentOf),
        removeData: body.removeData ?? false,
        mendAccess: body.mendAccess ?? false,
        mendDrift: body.mendDrift ?? false,
        rollback: body.rollback ?? false,
        removing: body.removing ?? undefined,
        reviewed: body.reviewed ?? undefined,
        run: handler.run && termsOnDeploy(part.fields, body.run ?? undefined),
        get product() {
          return (product ??= componentOf(descriptor.system));
        },
        set product(replacement) {
          product = replacement;
        },
        get previous() {
          const found = earlier ? findPart(parseDescriptor(earlier).descriptor, part.id) : undefined;
          return found && componentOf(found);
        },
        get previousProduct() {
          return earlier ? (previousProduct ??= componentOf(parseDescriptor(earlier).descriptor.system)) : undefined;
        },
      };
    },
  };
}

export function handlerFor(handlers: readonly Handler[], kind: string): Handler {
  const handlerOf = (wanted: string) => handlers.find((candidate) => keyOf(candidate.kind) === keyOf(wanted));
  const handler = handlerOf(kind) ?? handlerOf('*');
  if (handler) return handler;
  throw new AdapterError(`Components of kind "${kind}" are not supported by this adapter`, {
    field: 'kind',
    solutions: [`Use one of: ${handlers.map((known) => known.kind).join(', ')}.`],
  });
}

/** What a message calls the things that a handler provisions. */
export function nounOf({ kind }: Handler): string {
  return kind === '*' ? 'component' : kind;
}

function schemaFor(handler: Handler, id: string | undefined) {
  const { specific = { '*': Type.Unknown() } } = handler;
  const entries = Object.entries(specific);
  const found = entries.find(([key]) => keyOf(key) === keyOf(id ?? '')) ?? entries.find(([key]) => key === '*');
  if (found) return { template: found[0], schema: found[1] };
  throw new AdapterError(`The useCaseTemplateId "${id ?? ''}" is not supported for a ${nounOf(handler)}`, {
    field: 'useCaseTemplateId',
    solutions: [`Use one of: ${Object.keys(specific).join(', ')}.`],
  });
}

function locate({ descriptor, isWrapped, componentId }: ParsedDescriptor): Part {
  const id = isWrapped ? componentId : descriptor.system.id;
  const part = id ? findPart(descriptor, id) : undefined;
  if (part) return part;
  const field = isWrapped ? 'componentIdToProvision' : 'id';
  throw new AdapterError(id ? `The descriptor has no component "${id}"` : `The descriptor has no ${field}`, { field });
}

function componentOf({ fields, id, name }: Part): Component {
  return { ...(toPlain(fields) as object), id, name };
}
