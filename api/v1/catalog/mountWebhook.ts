import type { FastifyInstance } from 'fastify';
import { receivePush } from '../../../services/catalog/receivePush.js';
import type { Context } from '../../../services/context.js';

/** It stands apart from the other routes because a signature covers the body's very bytes. */
export function mountWebhook(app: FastifyInstance, context: Context): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.post('/api/v1/webhooks/git', async ({ body, headers }, reply) => {
    const header = (name: string) => headers[name]?.toString();
    const ids = await receivePush(context, { body: Buffer.isBuffer(body) ? body : Buffer.alloc(0), header });
    return reply.code(202).send({ ids });
  });
}
