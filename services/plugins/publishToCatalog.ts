import { fetchReferences, pluginRequest } from '../../clients/techAdapter/catalogPlugin.js';
import { followOperation } from '../../clients/techAdapter/followOperation.js';
import { failureOf, infoOf, statusOf } from '../../clients/techAdapter/readAnswer.js';
import { backOff } from '../../core/backOff.js';
import { descriptorOf } from '../../core/descriptors/descriptor.js';
import { platform } from '../../core/identity/rights.js';
import { withoutSecrets } from '../../core/marketplace/listingsOf.js';
import { withInfos } from '../../core/provisioning/composeRequest.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { redactData, redactorOf, secretsOfHeaders } from '../../core/redact.js';
import type { Mapping } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { untilStored } from '../database/untilStored.js';
import { loadDescriptor, readOwnYaml } from '../deployed/descriptors.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
/** Brings one catalog in line with one unit. It never touches a deployment, so no adapter is called again. */
import { takeShare } from '../workerShares.js';
import { connectionTo, pluginError } from './connectionTo.js';

const WHOLE = { include: { ...WITH_UNIT, plugin: true } } as const;
type Row = Prisma.CatalogPublicationGetPayload<typeof WHOLE>;
type Result =
  | { status: 'published' | 'withdrawn'; publicInfo: Mapping; references: Mapping }
  | { error: CoordinatorError };

const WITHDRAWN: Result = { status: 'withdrawn', publicInfo: {}, references: {} };
const LONGEST_PAUSE = 10 * 60_000;
const CALLS_AT_ONCE = 8;

/** Makes the call if it is due. It says when to look again, if ever. */
export function publishToCatalog(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db, leases } = context;
  return leases.hold({ name: `publication ${id}`, signal }, async () => {
    const found = await db.catalogPublication.findUnique({ where: { id }, ...WHOLE });
    if (!found?.dueAt || found.dueAt.getTime() > Date.now()) return found?.dueAt ?? null;

    takeShare(context, `the catalog plugin "${found.plugin.name}"`);
    return leases.hold({ name: `catalog plugin ${found.pluginId}`, slots: CALLS_AT_ONCE, signal }, async () => {
      // Work that the plugin has accepted is heard out first, so that it cannot overtake a newer call.
      const row = found.token === null ? await prepareCall(context, found) : found;
      const result = await call(context, row, signal);
      return untilStored(context, signal, () => record(context, row, result));
    });
  });
}

/** A product that is gone is withdrawn with the descriptor that the plugin got last. */
async function prepareCall(context: Context, row: Row): Promise<Row> {
  const { id, unit, revision } = row;
  const data = {
    action: unit.liveHash === null ? 'unprovision' : 'provision',
    descriptor: unit.liveHash === null ? row.descriptor : await describe(context, unit.id, unit.liveHash),
    called: revision,
    calledAt: new Date(),
  };
  await context.db.catalogPublication.updateMany({ where: { id }, data });
  return { ...row, ...data };
}

/** What is live, with each adapter's `publicInfo`. A catalog is for all to read, so `privateInfo` stays empty. */
async function describe(context: Context, unitId: string, hash: string): Promise<string> {
  const { root, system } = (await loadDescriptor(context, hash)).descriptor;
  const where = { unitId, status: { not: 'removed' } } as const;
  const states = await context.db.componentState.findMany({ where, select: { key: true, publicInfo: true } });
  const infos = new Map(
    states.map(({ key, publicInfo }) => [key, { publicInfo: withoutSecrets(publicInfo ?? {}), privateInfo: {} }]),
  );
  return writeYaml(withInfos({ ...(withoutSecrets(root) as Mapping), info: infos.get(system.key) }, infos));
}

async function call(context: Context, row: Row, signal: AbortSignal | undefined): Promise<Result> {
  const { id, action, descriptor, token, calledAt } = row;
  if (descriptor === null) return WITHDRAWN;
  const plugin = connectionTo(context, row.plugin);
  const outcome = await followOperation(plugin, {
    name: action === 'provision' ? 'provision' : 'unprovision',
    body: pluginRequest(descriptor, { hasResults: true }),
    resume: token !== null && calledAt ? { token, startedAt: calledAt } : undefined,
    signal,
    async onToken(next) {
      const data = { token: next ?? null };
      await untilStored(context, signal, () => context.db.catalogPublication.updateMany({ where: { id }, data }));
    },
  });
  if (outcome.kind !== 'answered') return { error: pluginError(plugin, outcome.error) };
  const status = statusOf(outcome.body) ?? 'no status';
  if (status !== 'COMPLETED') {
    return {
      error: pluginError(plugin, failureOf(outcome.body, `The catalog plugin "${plugin.id}" answered ${status}`)),
    };
  }
  if (action !== 'provision') return WITHDRAWN;

  const ports = descriptorOf(readOwnYaml(descriptor)).components.filter(({ kind }) => kind === 'outputport');
  const references = await fetchReferences(
    plugin,
    ports.map((port) => port.id),
    signal,
  );
  const shown = (value: Mapping) => redactData(value, redactorOf(secretsOfHeaders(plugin.headers))) as Mapping;
  return {
    status: 'published',
    publicInfo: shown(infoOf(outcome.body)?.publicInfo ?? {}),
    references: shown(references),
  };
}

function record(context: Context, row: Row, result: Result): Promise<Date | null> {
  const { id, called, failures, unit, plugin } = row;
  const hasFailed = 'error' in result;
  const held = hasFailed
    ? {}
    : {
        publicInfo: toJson(result.publicInfo),
        references: toJson(result.references),
        ...(result.status === 'withdrawn' && { descriptor: null }),
      };
  const state = hasFailed
    ? {
        status: 'failed',
        error: toJson(result.error),
        failures: failures + 1,
        dueAt: new Date(Date.now() + backOff(failures, LONGEST_PAUSE)),
      }
    : { status: result.status, error: Prisma.DbNull, failures: 0, dueAt: null };

  return context.atomically(async (context) => {
    const { db } = context;
    await db.catalogPublication.updateMany({ where: { id }, data: { ...held, token: null } });
    const { count } = await db.catalogPublication.updateMany({ where: { id, revision: called }, data: state });
    // There has been news meanwhile, or the plugin has been removed.
    if (count === 0) return new Date();
    if (hasFailed && failures > 0) return state.dueAt;

    const data = { ...refOf(unit), plugin: plugin.name, note: hasFailed ? result.error.userMessage : undefined };
    const outcome = hasFailed ? 'failed' : 'succeeded';
    await appendEvent(context, {
      type: `publication.${state.status}`,
      actor: platform.ref,
      subject: id,
      outcome,
      data,
    });
    return state.dueAt;
  });
}
