import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { AdapterError } from './AdapterError.js';
import type { Handler } from './handler.js';
import {
  aclUpdate,
  driftCheck,
  Invalid,
  type Operation,
  provisioning,
  reverseProvisioning,
  validation,
  workloadRun,
} from './operations.js';
import { statusOf } from './replies.js';
import type { Run, Runs } from './runs.js';

/** What each kind of status requires beside `status`. */
const BLANKS = {
  validation: {},
  provisioning: { result: '' },
  reverse: { updates: {} },
  drift: { verdict: 'UNKNOWN', differences: [] },
};

export function addProtocolRoutes(
  app: FastifyInstance,
  { handlers, runs, answerWithin }: { handlers: readonly Handler[]; runs: Runs; answerWithin: number },
): void {
  function sendToken(reply: FastifyReply, run: Run) {
    runs.keep(run);
    return reply.code(202).type('text/plain').send(run.token);
  }

  /** Answers with the result if that comes soon enough, and else with a token to poll. */
  function post(path: string, blank: object, prepare: (body: unknown) => Operation): void {
    app.post(path, async ({ body }, reply) => {
      const { work, lane } = prepare(body);
      const fingerprint = createHash('sha256').update(path).update(JSON.stringify(body)).digest('hex');
      const run = runs.start(work, lane === undefined ? undefined : { lane, fingerprint });
      const timer = new AbortController();
      await Promise.race([run.ended, sleep(answerWithin, undefined, timer).catch(() => undefined)]);
      timer.abort();
      if (!run.outcome || answerWithin === 0) return sendToken(reply, run);
      if ('error' in run.outcome && run.outcome.error instanceof Invalid) throw run.outcome.error;
      return statusOf(run, blank);
    });
  }

  function runOf({ params }: FastifyRequest): Run {
    const run = runs.find((params as { token: string }).token);
    if (!run) throw new AdapterError('Token not found', { solutions: ['Send the request again.'] });
    return run;
  }

  app.post('/v1/validate', async (request) => {
    const run = runs.start(validation(handlers, request));
    await run.ended;
    if (run.outcome && 'error' in run.outcome) throw run.outcome.error;
    return run.outcome?.body;
  });
  app.post('/v2/validate', (request, reply) => {
    const check = validation(handlers, request);
    const run = runs.start(async (tools) => ({
      status: 'COMPLETED',
      info: { publicInfo: await check(tools), privateInfo: {} },
    }));
    return sendToken(reply, run);
  });
  post('/v1/provision', BLANKS.provisioning, (body) => provisioning(handlers, body, 'provision'));
  post('/v1/unprovision', BLANKS.provisioning, (body) => provisioning(handlers, body, 'unprovision'));
  post('/v1/updateacl', BLANKS.provisioning, (body) => aclUpdate(handlers, body));
  post('/v1/run', BLANKS.provisioning, (body) => workloadRun(handlers, body));
  post('/v1/reverse-provisioning', BLANKS.reverse, (body) => reverseProvisioning(handlers, body));
  post('/v1/drift', BLANKS.drift, (body) => driftCheck(handlers, body));

  app.get('/v2/validate/:token/status', (request) => statusOf(runOf(request), BLANKS.validation));
  app.get('/v1/provision/:token/status', (request) => statusOf(runOf(request), BLANKS.provisioning));
  app.get('/v1/reverse-provisioning/:token/status', (request) => statusOf(runOf(request), BLANKS.reverse));
  app.get('/v1/drift/:token/status', (request) => statusOf(runOf(request), BLANKS.drift));
  app.delete('/v1/provision/:token', (request) => {
    const run = runOf(request);
    if (!run.outcome) run.controller.abort();
    return statusOf(run, BLANKS.provisioning);
  });
}
