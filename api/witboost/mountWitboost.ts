import type { FastifyInstance } from 'fastify';
import type { Context } from '../../services/context.js';
import { mountRoutes } from '../mountRoutes.js';
import { problemOf } from '../problemOf.js';
import { builderRoutes } from './provisioning/builder.js';
import { coordinatorRoutes } from './provisioning/coordinator.js';

export function mountWitboost(app: FastifyInstance, context: Context): void {
  // One body serves both kinds of client: the coordinator's read `moreInfo`, and the builder's read the top level.
  app.setErrorHandler((error, request, reply) => {
    const { status, code, userMessage, inputErrorField, moreInfo } = problemOf(error, request);
    const legacy = status >= 500 ? { error: userMessage } : { errors: moreInfo.problems };
    const body = { ...legacy, code, userMessage, inputErrorField, moreInfo, message: userMessage, ...moreInfo };
    return reply.code(status === 409 ? 400 : status).send(body);
  });
  mountRoutes(app, context, [...builderRoutes, ...coordinatorRoutes]);
}
