/** Backstage's scaffolder, as Witboost serves it. A task is a run. */
import { Type } from 'typebox';
import { principalOf } from '../../../core/identity/names.js';
import { Name } from '../../../core/schemas.js';
import type { RunLine, RunSummary, TemplateRun } from '../../../core/templates/schemas.js';
import { getTemplate } from '../../../services/templates/gallery.js';
import { getRun, listRuns } from '../../../services/templates/readRuns.js';
import { cancelRun, retryRun, startRun } from '../../../services/templates/runs.js';
import { Download, route } from '../../route.js';

const BASE = '/api/scaffolder/v2';
const ById = Type.Object({ id: Name });
const After = Type.Object({ id: Name, after: Type.Optional(Type.Integer({ minimum: 0, maximum: 2 ** 30 })) });
const WAIT = 20;

const STATUSES: Record<string, string | undefined> = { running: 'processing', succeeded: 'completed' };

export const scaffolderRoutes = [
  route(`POST ${BASE}/tasks`, {
    summary: 'Run a template',
    needs: 'catalog.add',
    costly: true,
    body: Type.Object({
      templateRef: Name,
      values: Type.Optional(Type.Record(Type.String(), Type.Unknown())),
      secrets: Type.Optional(Type.Record(Type.String(), Type.String())),
    }),
    status: 201,
    startsWork: true,
    async handle({ context, actor, body: { templateRef, values, secrets }, rowId: id }) {
      await startRun(context, actor, id, { template: templateRef, answers: values, secrets });
      return { id };
    },
  }),

  route(`GET ${BASE}/tasks`, {
    summary: 'List the latest tasks',
    needs: 'catalog.read',
    input: Type.Object({ limit: Type.Optional(Type.Integer({ minimum: 1 })) }),
    handle: async ({ context, actor, input }) => ({ tasks: (await listRuns(context, actor, input)).items.map(taskOf) }),
  }),

  route(`GET ${BASE}/tasks/:id`, {
    summary: 'Read a task',
    needs: 'catalog.read',
    input: ById,
    async handle({ context, actor, input }) {
      const run = await getRun(context, actor, input);
      const task = taskOf(run);
      return {
        ...task,
        ...(run.log.length === 0 && run.status === 'running' && { status: 'open' }),
        spec: { ...task.spec, parameters: run.answers, steps: run.steps.map(({ status, ...step }) => step) },
        output: run.output,
      };
    },
  }),

  route(`GET ${BASE}/tasks/:id/events`, {
    summary: "Read a task's log. With `after`, wait for more",
    needs: 'catalog.read',
    input: After,
    handle: async ({ context, actor, input }) =>
      eventsOf(await getRun(context, actor, { ...input, wait: input.after === undefined ? 0 : WAIT })),
  }),

  route(`GET ${BASE}/tasks/:id/eventstream`, {
    summary: "Follow a task's log as server-sent events",
    needs: 'catalog.read',
    input: After,
    async handle({ context, actor, input: { id, after = 0 } }) {
      async function* stream(first: TemplateRun): AsyncGenerator<string> {
        let seen = after;
        for (let run = first; ; run = await getRun(context, actor, { id, after: seen, wait: WAIT })) {
          const events = eventsOf(run).map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
          yield events.join('') || ':\n\n';
          if (run.status !== 'running') return;
          seen = run.log.at(-1)?.number ?? seen;
        }
      }
      return new Download(undefined, 'text/event-stream', stream(await getRun(context, actor, { id, after })));
    },
  }),

  route(`POST ${BASE}/tasks/:id/retry`, {
    summary: 'Go on from the step that failed',
    needs: 'catalog.add',
    costly: true,
    input: ById,
    status: 201,
    async handle({ context, actor, input: { id } }) {
      await retryRun(context, actor, id);
      return { id };
    },
  }),

  route(`POST ${BASE}/tasks/:id/cancel`, {
    summary: 'Start no further step',
    needs: 'catalog.add',
    input: ById,
    async handle({ context, actor, input: { id } }) {
      await cancelRun(context, actor, id);
      return { status: 'cancelled' };
    },
  }),

  route(`GET ${BASE}/templates/:namespace/:kind/:name/parameter-schema`, {
    summary: "Read a template's form",
    needs: 'catalog.read',
    input: Type.Object({ namespace: Name, kind: Name, name: Name }),
    async handle({ context, actor, input: { namespace, kind, name } }) {
      const { title, description, parameters } = await getTemplate(context, actor, `${kind}:${namespace}/${name}`);
      const pages = [parameters].flat() as { title?: string; description?: string }[];
      return {
        title,
        description,
        steps: pages.map((schema) => ({ title: schema.title, description: schema.description, schema })),
      };
    },
  }),
];

function taskOf({ id, status, template, createdBy, createdAt }: RunSummary) {
  const spec = { apiVersion: 'scaffolder.backstage.io/v1beta3', templateInfo: { entityRef: template } };
  return { id, status: STATUSES[status] ?? status, createdBy: principalOf(createdBy), createdAt, spec };
}

function eventsOf(run: TemplateRun) {
  // The end of an earlier attempt is no end of the task, and a client would stop reading there.
  const isEnd = (line: RunLine) => line === run.log.at(-1) && line.stepId === undefined && run.status !== 'running';
  return run.log.map((line) => {
    const { number, message, stepId, at } = line;
    const status = line.status && (STATUSES[line.status] ?? line.status);
    const event = { id: number, taskId: run.id, createdAt: at };
    if (!isEnd(line)) return { ...event, type: 'log', body: { message, stepId, status: stepId && status } };
    const error = run.failure && { name: 'Error', message: run.failure.message };
    const body = { message: `Run completed with status: ${status ?? ''}`, status, output: run.output, error };
    return { ...event, type: 'completion', body };
  });
}
