import type { FastifyInstance, FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { NotFoundError } from '../../core/errors.js';
import { fewFields } from '../../core/requestLimits.js';
import { resourceTypes, schemas, serviceProviderConfig } from '../../core/scim/discovery.js';
import { patched } from '../../core/scim/patch.js';
import { attributeOf } from '../../core/scim/resource.js';
import type { Selection } from '../../core/scim/selectAttributes.js';
import type { Context } from '../../services/context.js';
import type { Directory } from '../../services/scim/directory.js';
import { groups } from '../../services/scim/groups.js';
import {
  type Call,
  deleteResource,
  getResource,
  listOf,
  listResources,
  locationOf,
  saveResource,
} from '../../services/scim/scim.js';
import { users } from '../../services/scim/users.js';
import { originOf } from '../auth/actorOf.js';
import { mountRoutes } from '../mountRoutes.js';
import { problemOf } from '../problemOf.js';
import { route, type Route, type RouteCall } from '../route.js';

const rule = { needs: 'identity.provision', type: 'application/scim+json' } as const;
const Text = Type.Optional(Type.String());
const Texts = Type.Optional(Type.Array(Type.String()));
const Whole = Type.Optional(Type.Integer({ maximum: 2 ** 31 - 1 }));
const selection = { attributes: Text, excludedAttributes: Text };
const search = { filter: Text, startIndex: Whole, count: Whole };
const ById = Type.Object({ id: Type.String(), ...selection });
const Resource = Type.Record(Type.String(), Type.Unknown());

export function mountScim(app: FastifyInstance, context: Context): void {
  app.setErrorHandler((error, request, reply) => {
    const { status, detail, code } = problemOf(error, request, reply);
    const general = status === 400 ? 'invalidSyntax' : undefined;
    return sendError(reply, status, { scimType: code.startsWith('COR_') ? general : code, detail });
  });
  app.setNotFoundHandler(({ method, url }, reply) => {
    const isOptional = /^\/scim\/v2\/(?:Me|Bulk|\.search)\b/.test(url);
    return sendError(reply, isOptional ? 501 : 404, { detail: `${method} ${url} is not offered` });
  });
  mountRoutes(app, context, [...routesOf(users), ...routesOf(groups), ...discoveryRoutes(context)]);
}

function sendError(reply: FastifyReply, status: number, error: { scimType?: string; detail: string }): FastifyReply {
  return reply
    .code(status)
    .type(rule.type)
    .send({ schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'], status: String(status), ...error });
}

function routesOf(directory: Directory): Route[] {
  const path = `/${directory.name}s` as const;
  function callOf({ context, actor, request, input }: RouteCall<Selection, unknown>): Call {
    return { context, actor, directory, base: `${originOf(context, request)}/scim/v2`, selection: input };
  }

  return [
    route(`GET ${path}`, {
      ...rule,
      summary: 'List',
      input: Type.Object({ ...search, ...selection }),
      handle: (call) => listResources(callOf(call), call.input),
    }),
    route(`POST ${path}/.search`, {
      ...rule,
      summary: 'List, with the query in the body',
      onlyReads: true,
      body: Type.Object({ ...search, attributes: Texts, excludedAttributes: Texts }),
      handle(call) {
        const { attributes, excludedAttributes } = call.body;
        fewFields(
          call.context.settings.limits,
          'The list of attributes',
          [attributes ?? [], excludedAttributes ?? []].flat(),
        );
        const input = { attributes: attributes?.join(), excludedAttributes: excludedAttributes?.join() };
        return listResources(callOf({ ...call, input }), call.body);
      },
    }),
    route(`POST ${path}`, {
      ...rule,
      summary: 'Create',
      status: 201,
      input: Type.Object(selection),
      body: Resource,
      async handle(call) {
        const resource = await saveResource(callOf(call), undefined, () => call.body);
        call.reply.header('location', locationOf(callOf(call), resource));
        return resource;
      },
    }),
    route(`GET ${path}/:id`, {
      ...rule,
      summary: 'Read',
      input: ById,
      handle: (call) => getResource(callOf(call), call.input.id),
    }),
    route(`PUT ${path}/:id`, {
      ...rule,
      summary: 'Replace',
      input: ById,
      body: Resource,
      handle: (call) => saveResource(callOf(call), call.input.id, () => call.body),
    }),
    route(`PATCH ${path}/:id`, {
      ...rule,
      summary: 'Change',
      input: ById,
      body: Resource,
      handle: (call) =>
        saveResource(callOf(call), call.input.id, (current) =>
          patched(current, attributeOf(call.body, 'Operations'), call.context.settings.limits),
        ),
    }),
    route(`DELETE ${path}/:id`, {
      ...rule,
      summary: 'Delete',
      status: 204,
      input: ById,
      handle: (call) => deleteResource(callOf(call), call.input.id),
    }),
  ];
}

function discoveryRoutes({ settings }: Context): Route[] {
  const lists = Object.entries({ ResourceTypes: resourceTypes, Schemas: schemas }).flatMap(([name, items]) => [
    route(`GET /${name}`, { ...rule, summary: name, handle: () => Promise.resolve(listOf(items)) }),
    route(`GET /${name}/:id`, {
      ...rule,
      summary: `One of the ${name}`,
      input: ById,
      handle({ input }) {
        const item = items.find(({ id }) => id === input.id);
        if (!item) throw new NotFoundError(`"${input.id}" is not among the ${name}`);
        return Promise.resolve(item);
      },
    }),
  ]);
  return [
    ...lists,
    route('GET /ServiceProviderConfig', {
      ...rule,
      summary: 'ServiceProviderConfig',
      handle: () => Promise.resolve(serviceProviderConfig(settings.limits.pageSize)),
    }),
  ];
}
