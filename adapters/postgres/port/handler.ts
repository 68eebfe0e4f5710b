import { defineHandler, type Handler, infoEntry, type Outputs } from '../../../adapters-sdk/index.js';
import { addressOf, datasetAt, TECHNOLOGY } from '../access/addressOf.js';
import { dismissAudience, updateAccess } from '../access/applyAudience.js';
import { createQuerier } from '../access/createQuerier.js';
import { endLogin } from '../access/endLogin.js';
import { issueLogin } from '../access/issueLogin.js';
import type { Adapter, Request } from '../adapter.js';
import { despiteRivals, inTransaction, withAdmin } from '../database/connect.js';
import { ensureRole } from '../database/logins.js';
import { writeRecord } from '../database/records.js';
import { sessionOf } from '../database/session.js';
import { asProduct, besideWorkspace, enter, inWorkspace, type Workspace } from '../database/workspace.js';
import { plainMasksOf } from '../describe/masks.js';
import { PortSpecific } from '../describe/port.js';
import { partOf } from '../describe/product.js';
import { ReverseParams } from '../describe/reverseTarget.js';
import { execute } from '../execution/execute.js';
import { lineageOfPort } from '../lineage/lineageOfPort.js';
import { keyOf, quote, schemaOf } from '../names.js';
import { describeLive } from '../plan/describeLive.js';
import { messageOf, refuseProblems } from '../plan/findings.js';
import { refuseUnreviewed } from '../plan/previewOf.js';
import { previewRemoval, remove } from '../removal.js';
import { driftOfPort, readQuery, reversePort } from './drift.js';
import { describeMisfit, type PortRecord } from './fit.js';
import { planPort } from './planPort.js';
import { prepareRoles, settleRoles } from './portRoles.js';
import { readersOf } from './readers.js';

export function outputPortHandler(adapter: Adapter): Handler {
  const { url, look, settings } = adapter;
  return defineHandler({
    kind: 'outputport',
    specific: { '*': PortSpecific },
    masks: true,
    validate: (request) => void schemaOf(request),
    preview: adapter.preview,
    previewRemoval: (request) => previewRemoval(adapter, request),
    provision: (request) => inWorkspace(url, request, (space) => provision(adapter, space, request)),

    unprovision: (request) =>
      inWorkspace(url, request, async (space) => {
        if (!space.exists) return;
        const readers = readersOf(space, keyOf(request.component));
        await ensureRole(space.admin, readers);
        await remove(adapter, space, request, async () => {
          await dismissAudience(space.admin, readers, request.log);
          await despiteRivals(() => space.admin.query(`REVOKE ALL ON SCHEMA ${quote(space.schema)} FROM ${readers}`));
          if (request.removeData)
            await space.admin.query(`GRANT ${readers} TO CURRENT_USER; DROP OWNED BY ${readers}; DROP ROLE ${readers}`);
        });
      }),

    // A revoke waits for nothing, not even for a deployment of its own product.
    updateAcl: (request) => besideWorkspace(url, request, (space) => updateAccess(space, request)),
    connect: settings.logins
      ? (request) => besideWorkspace(url, request, (space) => issueLogin(space, request, addressOf(url, settings)))
      : undefined,
    // Logins from before they were turned off must still end.
    disconnect: (request) => withAdmin(url, (admin) => endLogin(admin, request, request.log)),
    query: createQuerier(url),

    drift: (request) => look(request, (place) => driftOfPort(place, request, settings)),
    reverse: { params: ReverseParams, run: (request) => reversePort(look, request) },
  });
}

async function provision({ url, settings }: Adapter, space: Workspace, request: Request): Promise<Outputs> {
  const { admin, schema, database } = space;
  const { log, environment, mendAccess = false } = request;
  const product = await describeLive(space, request, settings);
  const { homes } = product;
  const port = partOf(product, request.component, 'outputport');
  const readers = readersOf(space, port.key);
  refuseProblems(port.problems);
  await enter(space, request);
  await ensureRole(admin, readers);
  await despiteRivals(() => admin.query(`GRANT USAGE ON SCHEMA ${quote(schema)} TO ${readers}`));

  const plan = await asProduct(space, { purpose: 'change' }, async ({ db }) => {
    const session = sessionOf(db, { schema, homes });
    await db.query("SET lock_timeout = '60s'; SET jit = off");
    await session.usePath();
    const planned = await inTransaction(db, () =>
      planPort({ space, session, homes, mendAccess, asLive: (item) => ({ ...item, origin: item }) }, port),
    );
    refuseProblems(planned.problems);
    refuseUnreviewed(planned.migration.stages.flat(), request);
    await prepareRoles(space, { port, environment, log });
    await execute(space, planned.migration, { ...settings, homes, log, connect: (work) => work(db) });
    return planned;
  });
  for (const warning of [
    ...port.warnings,
    ...plan.warnings,
    ...plan.misfits.map((misfit) => describeMisfit(port.view, misfit)),
  ])
    log.warn(messageOf(warning));
  const masks = port.masks.size > 0 ? plainMasksOf(port.masks) : undefined;
  const rowsFor = [...new Set(port.rules.map((rule) => rule.for))];
  await writeRecord(space, port.key, {
    kind: 'outputport',
    misfits: plan.misfits.map(({ column }) => column),
    masks,
  } satisfies PortRecord);
  await settleRoles(space, { port, environment, log });

  const address = addressOf(url, settings);
  return {
    lineage: await lineageOfPort(admin, port, [schema, ...homes]),
    publicInfo: {
      technology: infoEntry('Technology', TECHNOLOGY),
      host: infoEntry('Host', address.host),
      port: infoEntry('Port', String(address.port)),
      database: infoEntry('Database', database),
      query: infoEntry('Query', `SELECT * FROM ${quote(schema)}.${quote(port.view)}`),
      dataset: infoEntry('Dataset', `${database}.${schema}.${port.view}`),
      datasets: [datasetAt(address, database, schema, port.view)],
      viewDigest: (await readQuery(space, port.key, port.view)).digest,
      ...(masks && { masks }),
      ...(rowsFor.length > 0 && { rowsFor }),
    },
  };
}
