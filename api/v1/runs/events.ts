import { Type } from 'typebox';
import { BatchResult, OpenLineageEvent } from '../../../core/contracts/schemas.js';
import { Name, Uuid } from '../../../core/schemas.js';
import { receiveBatch, receiveEvent } from '../../../services/runs/receiveEvents.js';
import { route } from '../../route.js';

const Where = Type.Object({ environment: Type.Optional(Name) });

export const openLineageRoutes = [
  route('POST /lineage', {
    summary: 'Take an OpenLineage event',
    needs: 'lineage.report',
    input: Where,
    body: OpenLineageEvent,
    reply: Type.Object({
      flows: Type.Integer({ description: 'How many flows into a deployed product it has shown' }),
      runs: Type.Optional(Type.Array(Uuid, { description: 'The runs of workloads that it counts as, if any' })),
    }),
    handle: ({ context, actor, input, body }) => receiveEvent(context, actor, body, input.environment),
  }),
  route('POST /lineage/batch', {
    summary: 'Take a list of OpenLineage events',
    needs: 'lineage.report',
    input: Where,
    body: Type.Array(Type.Unknown(), { maxItems: 1000 }),
    reply: BatchResult,
    handle: ({ context, actor, input, body }) => receiveBatch(context, actor, body, input.environment),
  }),
];
