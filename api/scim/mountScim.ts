import type { FastifyInstance } from 'fastify';
import { Type } from 'typebox';
import type { Context } from '../../services/context.js';
import type { Directory } from '../../services/scim/directory.js';
import { groups } from '../../services/scim/groups.js';
import { patched } from '../../services/scim/patch.js';
import {
  deleteResource,
  getResource,
  listOf,
  listResources,
  locationOf,
  saveResource,
} from '../../services/scim/scim.js';
import { users } from '../../services/scim/users.js';
import { mountRoutes } from '../mountRoutes.js';
import { problemOf } from '../problemOf.js';
import { route, type Route } from '../route.js';

const rule = { needs: 'identity.provision', type: 'application/scim+json' } as const;
const SCHEMAS = 'urn:ietf:params:scim:schemas:core:2.0';
const ById = Type.Object({ id: Type.String() });
const Resource = Type.Record(Type.String(), Type.Unknown());
const Whole = Type.Optional(Type.Integer({ maximum: 2 ** 31 - 1 }));
const Operation = Type.Object({
  op: Type.String(),
  path: Type.Optional(Type.String()),
  value: Type.Optional(Type.Unknown()),
});

export function mountScim(app: FastifyInstance, context: Context): void {
  app.setErrorHandler((error, request, reply) => {
    const { status, detail, code } = problemOf(error, request, reply);
    const scimType = code.startsWith('COR_') ? undefined : code;
    return reply
      .code(status)
      .type(rule.type)
      .send({ schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'], status: String(status), scimType, detail });
  });
  mountRoutes(app, context, [...routesOf(users), ...routesOf(groups), ...discoveryRoutes(context)]);
}

function routesOf(directory: Directory): Route[] {
  const path = `/${directory.name}s` as const;
  return [
    route(`GET ${path}`, {
      ...rule,
      summary: 'List',
      input: Type.Object({ filter: Type.Optional(Type.String()), startIndex: Whole, count: Whole }),
      handle: (call) => listResources({ ...call, directory }, call.input),
    }),
    route(`POST ${path}`, {
      ...rule,
      summary: 'Create',
      status: 201,
      body: Resource,
      async handle(call) {
        const resource = await saveResource({ ...call, directory }, undefined, () => call.body);
        call.reply.header('location', locationOf(directory, resource));
        return resource;
      },
    }),
    route(`GET ${path}/:id`, {
      ...rule,
      summary: 'Read',
      input: ById,
      handle: (call) => getResource({ ...call, directory }, call.input.id),
    }),
    route(`PUT ${path}/:id`, {
      ...rule,
      summary: 'Replace',
      input: ById,
      body: Resource,
      handle: (call) => saveResource({ ...call, directory }, call.input.id, () => call.body),
    }),
    route(`PATCH ${path}/:id`, {
      ...rule,
      summary: 'Change',
      input: ById,
      body: Type.Object({ Operations: Type.Array(Operation) }),
      handle: (call) =>
        saveResource({ ...call, directory }, call.input.id, (current) => patched(current, call.body.Operations)),
    }),
    route(`DELETE ${path}/:id`, {
      ...rule,
      summary: 'Delete',
      status: 204,
      input: ById,
      handle: (call) => deleteResource({ ...call, directory }, call.input.id),
    }),
  ];
}

function discoveryRoutes({ settings }: Context): Route[] {
  const no = { supported: false };
  const attributesOf = ({ keys }: Directory) =>
    keys.filter((key) => !key.includes('.')).map((name) => ({ name, type: 'string', multiValued: false }));
  const documents = {
    ServiceProviderConfig: {
      schemas: [`${SCHEMAS}:ServiceProviderConfig`],
      patch: { supported: true },
      filter: { supported: true, maxResults: settings.limits.pageSize },
      bulk: { ...no, maxOperations: 0, maxPayloadSize: 0 },
      changePassword: no,
      sort: no,
      etag: no,
      authenticationSchemes: [
        { type: 'oauthbearertoken', name: 'Service token', description: 'A token with identity.provision' },
      ],
    },
    ResourceTypes: listOf(
      [users, groups].map(({ name }) => ({
        schemas: [`${SCHEMAS}:ResourceType`],
        id: name,
        name,
        endpoint: `/${name}s`,
        schema: `${SCHEMAS}:${name}`,
      })),
    ),
    Schemas: listOf(
      [users, groups].map((it) => ({
        schemas: [`${SCHEMAS}:Schema`],
        id: `${SCHEMAS}:${it.name}`,
        name: it.name,
        attributes: attributesOf(it),
      })),
    ),
  };
  return Object.entries(documents).map(([name, document]) =>
    route(`GET /${name}`, { ...rule, summary: name, handle: () => Promise.resolve(document) }),
  );
}
