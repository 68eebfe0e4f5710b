import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { readersCsv } from '../../../core/access/accessCsv.js';
import { QueryResult } from '../../../core/access/protocol.js';
import {
  Connection,
  Login,
  NewQuery,
  PortAccess,
  PortRef,
  Reader,
  ReaderFilter,
  ReaderQuery,
  Usage,
} from '../../../core/access/readingSchemas.js';
import { Note } from '../../../core/access/schemas.js';
import { closed, Name, Page, Uuid, Wait } from '../../../core/schemas.js';
import { endAccess } from '../../../services/access/endAccess.js';
import { getPortAccess } from '../../../services/grants/portAccess.js';
import { connect } from '../../../services/reading/connect.js';
import { findReaders, listReaders } from '../../../services/reading/findReaders.js';
import { getUsage } from '../../../services/reading/getUsage.js';
import { listLogins, revokeLogin } from '../../../services/reading/logins.js';
import { runQuery } from '../../../services/reading/runQuery.js';
import { Download, route } from '../../route.js';

const Identity = Type.Optional(Type.String({ ...Name, description: 'By default, you' }));

function whenCallerLeaves(reply: FastifyReply): AbortSignal {
  const leaving = new AbortController();
  reply.raw.once('close', () => leaving.abort());
  return leaving.signal;
}

export const readingRoutes = [
  route('GET /ports/:environment/:id/access', {
    summary: "Read somebody's access to a port as a whole",
    needs: 'access.request',
    input: Type.Object({ ...PortRef.properties, identity: Identity, wait: Wait }),
    reply: PortAccess,
    handle: ({ context, actor, input }) => getPortAccess(context, actor, input),
  }),
  route('POST /ports/:environment/:id/access/end', {
    summary: "End all of somebody's own grants on a port, and their pending requests",
    needs: 'access.request',
    input: Type.Object({ ...PortRef.properties, wait: Wait }),
    body: Type.Object({ identity: Identity, note: Note }, closed),
    reply: PortAccess,
    handle: ({ context, actor, input, body }) => endAccess(context, actor, { ...input, ...body }),
  }),
  route('POST /ports/:environment/:id/logins', {
    summary: 'Make a login of your own to the engine behind a port. Its password is shown once',
    needs: 'data.read',
    costly: true,
    input: PortRef,
    body: Type.Object({ ttl: Type.Optional(Type.String({ description: 'Such as `8h`' })) }, closed),
    reply: Connection,
    status: 201,
    handle: ({ context, actor, input, body }) => connect(context, actor, { ...input, ...body }),
  }),
  route('POST /ports/:environment/:id/queries', {
    summary: 'Run read-only SQL on a port, as yourself',
    needs: 'data.read',
    costly: true,
    input: PortRef,
    body: NewQuery,
    reply: QueryResult,
    handle: ({ context, actor, input, body, reply }) =>
      runQuery(context, actor, { ...input, ...body, signal: whenCallerLeaves(reply) }),
  }),
  route('GET /ports/:environment/:id/usage', {
    summary: 'Read who has used a port, and which grants lie unused',
    needs: 'access.read',
    input: Type.Object({
      ...PortRef.properties,
      within: Type.Optional(Type.String({ description: 'By default `30d`' })),
    }),
    reply: Usage,
    handle: ({ context, actor, input }) => getUsage(context, actor, input),
  }),
  route('GET /logins', {
    summary: 'List the logins that have not ended',
    needs: 'access.request',
    input: Type.Object({ identity: Identity }),
    reply: Page(Login),
    handle: async ({ context, actor, input }) => ({ items: await listLogins(context, actor, input.identity) }),
  }),
  route('POST /logins/:id/revoke', {
    summary: 'End a login, and its open connections',
    needs: 'access.request',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Login,
    handle: ({ context, actor, input }) => revokeLogin(context, actor, input),
  }),
  route('GET /readers', {
    summary: 'List who could read in a range of time, with groups expanded as they were then',
    needs: 'access.read',
    costly: true,
    input: ReaderQuery,
    reply: Page(Reader),
    handle: ({ context, actor, input }) => listReaders(context, actor, input),
  }),
  route('GET /readers/export', {
    summary: 'Download the same as CSV',
    needs: 'access.read',
    costly: true,
    input: ReaderFilter,
    handle: async ({ context, actor, input }) =>
      new Download('readers.csv', 'text/csv; charset=utf-8', readersCsv(await findReaders(context, actor, input))),
  }),
];
