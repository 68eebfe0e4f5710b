/** The calls by which a person reaches data. Somebody waits for each, so none queues, and none is answered with a token. */
import type { FastifyInstance } from 'fastify';
import { checked } from './checked.js';
import type { Handler } from './handler.js';
import { notSupported, outputsIn } from './operations.js';
import { ConnectBody, DisconnectBody, QueryBody, readRequest } from './readRequest.js';
import type { Runs, Work } from './runs.js';

export function addReadingRoutes(app: FastifyInstance, handlers: readonly Handler[], runs: Runs): void {
  /** The work is aborted if the caller leaves. */
  function post(path: string, prepare: (body: unknown) => Work): void {
    app.post(path, async ({ body }, reply) => {
      const run = runs.start(prepare(body));
      reply.raw.once('close', () => run.outcome ?? run.controller.abort());
      await run.ended;
      if (run.outcome && 'error' in run.outcome) throw run.outcome.error;
      return run.outcome?.body;
    });
  }

  post('/v1/connect', (body) => {
    const { provisionInfo, identity, loginId, expiresAt } = checked(ConnectBody, body);
    const { handler, request } = readRequest(handlers, { descriptor: provisionInfo.request });
    const connect = handler.connect ?? notSupported('connect', handler);
    const login = { identity, loginId, expiresAt: new Date(expiresAt), outputs: outputsIn(provisionInfo.result) };
    return async (tools) => connect({ ...request({ ...tools, operation: 'updateAcl' }), ...login });
  });

  post('/v1/disconnect', (body) => {
    const { identity, loginId } = checked(DisconnectBody, body);
    return async (tools) => {
      for (const handler of handlers) await handler.disconnect?.({ identity, loginId, ...tools });
      return { status: 'COMPLETED' };
    };
  });

  post('/v1/query', (body) => {
    const { provisionInfo, identity, sql, limits } = checked(QueryBody, body);
    const { handler, request } = readRequest(handlers, { descriptor: provisionInfo.request });
    const query = handler.query ?? notSupported('query', handler);
    const asked = { identity, sql, limits, outputs: outputsIn(provisionInfo.result) };
    return async (tools) => query({ ...request({ ...tools, operation: 'updateAcl' }), ...asked });
  });
}
