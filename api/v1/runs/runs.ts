import { Type } from 'typebox';
import { ListingRef } from '../../../core/marketplace/schemas.js';
import { LogLine } from '../../../core/provisioning/schemas.js';
import { Backfill, Freshness, Run, RunQuery } from '../../../core/runs/schemas.js';
import { Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import { getBackfill, resumeBackfill } from '../../../services/runs/backfills.js';
import { getFreshness } from '../../../services/runs/getFreshness.js';
import { getRun, listRunLogs, listRuns } from '../../../services/runs/readRuns.js';
import { cancelRun } from '../../../services/runs/requestRun.js';
import { route } from '../../route.js';

export const runRoutes = [
  route('GET /runs', {
    summary: 'List the runs of workloads, newest first',
    needs: 'deployments.read',
    input: RunQuery,
    reply: Page(Run),
    handle: ({ context, actor, input }) => listRuns(context, actor, input),
  }),
  route('GET /runs/:id', {
    summary: 'Read a run, with its counts of rows and its checks',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Run,
    handle: ({ context, actor, input }) => getRun(context, actor, input),
  }),
  route('GET /runs/:id/logs', {
    summary: 'Read what the adapter logged in a run',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid, ...PageQuery.properties }),
    reply: Page(LogLine),
    handle: ({ context, actor, input }) => listRunLogs(context, actor, input),
  }),
  route('POST /runs/:id/cancel', {
    summary: 'Stop a run, and what is left of its backfill',
    needs: 'deployments.run',
    input: Type.Object({ id: Uuid, wait: Wait }),
    reply: Run,
    status: 202,
    async handle({ context, actor, input }) {
      await cancelRun(context, actor, input.id);
      return getRun(context, actor, input);
    },
  }),
  route('GET /freshness/:environment/:id', {
    summary: 'Read when a port was last refreshed, when it will be, and why it is late',
    needs: 'catalog.read',
    input: ListingRef,
    reply: Freshness,
    handle: ({ context, actor, input }) => getFreshness(context, actor, input),
  }),
  route('GET /backfills/:id', {
    summary: 'Read how far a backfill has got',
    needs: 'deployments.read',
    input: Type.Object({ id: Uuid }),
    reply: Backfill,
    handle: ({ context, actor, input }) => getBackfill(context, actor, input.id),
  }),
  route('POST /backfills/:id/resume', {
    summary: 'Go on with a backfill from the window at which it has stopped',
    needs: 'deployments.run',
    input: Type.Object({ id: Uuid }),
    reply: Backfill,
    status: 202,
    async handle({ context, actor, input }) {
      await resumeBackfill(context, actor, input.id);
      return getBackfill(context, actor, input.id);
    },
  }),
];
