import { Type } from 'typebox';
import { UnitQuery } from '../../../core/provisioning/schemas.js';
import { Backfill, BackfillRequest, Run, RunReport, Workload, WorkloadRef } from '../../../core/runs/schemas.js';
import { Page, Uuid, Wait } from '../../../core/schemas.js';
import { getBackfill, requestBackfill } from '../../../services/runs/backfills.js';
import { reportRun } from '../../../services/runs/externalRuns.js';
import { getRun, getWorkload, listWorkloads } from '../../../services/runs/readRuns.js';
import { requestRun, setPaused } from '../../../services/runs/requestRun.js';
import { route } from '../../route.js';

export const workloadRoutes = [
  route('GET /workloads', {
    summary: 'List deployed workloads, with their triggers and last runs',
    needs: 'deployments.read',
    input: UnitQuery,
    reply: Page(Workload),
    handle: ({ context, actor, input }) => listWorkloads(context, actor, input),
  }),
  route('GET /workloads/:environment/:id', {
    summary: 'Read a deployed workload',
    needs: 'deployments.read',
    input: WorkloadRef,
    reply: Workload,
    handle: ({ context, actor, input }) => getWorkload(context, actor, input),
  }),
  route('POST /workloads/:environment/:id/runs', {
    summary: 'Run a workload once, as it is deployed',
    needs: 'deployments.run',
    input: Type.Object({ ...WorkloadRef.properties, wait: Wait }),
    reply: Run,
    status: 202,
    startsWork: true,
    async handle({ context, actor, input, rowId }) {
      return getRun(context, actor, { id: await requestRun(context, actor, rowId, input), wait: input.wait });
    },
  }),
  route('POST /workloads/:environment/:id/backfills', {
    summary: 'Run a workload for each window of a range, or go on with that',
    needs: 'deployments.run',
    input: WorkloadRef,
    body: BackfillRequest,
    reply: Backfill,
    status: 202,
    startsWork: true,
    async handle({ context, actor, input, body, rowId }) {
      return getBackfill(context, actor, await requestBackfill(context, actor, rowId, { ...input, ...body }));
    },
  }),
  route('POST /workloads/:environment/:id/reports', {
    summary: 'Hand in a run that another tool has made',
    needs: 'lineage.report',
    input: WorkloadRef,
    body: RunReport,
    reply: Type.Object({ id: Uuid, status: RunReport.properties.status }),
    async handle({ context, actor, input, body }) {
      return { id: await reportRun(context, actor, input, body), status: body.status };
    },
  }),
  route('POST /workloads/:environment/:id/pause', {
    summary: 'Begin no run of a workload until it is resumed',
    needs: 'deployments.run',
    input: WorkloadRef,
    reply: Workload,
    async handle({ context, actor, input }) {
      await setPaused(context, actor, input, true);
      return getWorkload(context, actor, input);
    },
  }),
  route('POST /workloads/:environment/:id/resume', {
    summary: 'End the pause of a workload',
    needs: 'deployments.run',
    input: WorkloadRef,
    reply: Workload,
    async handle({ context, actor, input }) {
      await setPaused(context, actor, input, false);
      return getWorkload(context, actor, input);
    },
  }),
];
