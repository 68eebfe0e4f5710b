import { Type } from 'typebox';
import { nameIn } from '../../../core/catalog/refs.js';
import type { Release } from '../../../core/catalog/schemas.js';
import { Reason } from '../../../core/contracts/schemas.js';
import { InputError } from '../../../core/errors.js';
import { Name } from '../../../core/schemas.js';
import { without } from '../../../core/yaml/data.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import { describe } from '../../../services/catalog/releases/describe.js';
import { createRelease, listReleases, takeSnapshot } from '../../../services/catalog/releases/releases.js';
import { findRelease } from '../../../services/catalog/releases/rows.js';
import { readOwnYaml } from '../../../services/deployed/descriptors.js';
import { requestDeployment } from '../../../services/provisioning/deployments/requestDeployment.js';
import { createPlan } from '../../../services/provisioning/plans/createPlan.js';
import { getPlan } from '../../../services/provisioning/plans/readPlans.js';
import { route } from '../../route.js';
import { phasesOf } from '../provisioning/executionPlans.js';

const BASE = '/api/builder';
const Flag = Type.Optional(Type.Boolean());
const Version = Type.Optional(Type.String());
const DeployQuery = Type.Object({
  force: Type.Optional(Type.Boolean()),
  acknowledge: Type.Optional(Reason),
  release: Name,
  projectName: Name,
  environment: Name,
  removeData: Flag,
});

export const releaseRoutes = [
  route(`POST ${BASE}/dataproducts/preview`, {
    summary: "Build a product's descriptor. A version that is no release stands for the sources",
    needs: 'deployments.read',
    costly: true,
    input: Type.Object({
      dataProduct: Name,
      environment: Name,
      version: Version,
      bypassCache: Flag,
      hideComponents: Flag,
    }),
    async handle({
      context,
      actor,
      input: { dataProduct: product, environment, version, bypassCache, hideComponents },
    }) {
      const releases = await listReleases(context, actor, product);
      const release = releases.find((it) => it.status === 'released' && it.version === version)?.version;
      const { descriptor } = await describe(context, actor, { product, environment, release, refresh: bypassCache });
      return { descriptor: hideComponents ? writeYaml(without(readOwnYaml(descriptor), 'components')) : descriptor };
    },
  }),

  route(`POST ${BASE}/dataproducts/:product/validate`, {
    summary: 'Validate a descriptor, and wait for the verdict',
    needs: 'deployments.plan',
    costly: true,
    input: Type.Object({ product: Name }),
    body: Type.Object({ descriptor: Type.Optional(Type.String()), environment: Name }),
    startsWork: true,
    async handle({ context, actor, input, body: { descriptor, environment }, rowId: id }) {
      try {
        await createPlan(context, actor, id, descriptor ? { descriptor, environment } : { ...input, environment });
      } catch (error) {
        if (!(error instanceof InputError) || error.findings.length === 0) throw error;
        return {
          httpStatus: 200,
          body: { results: phasesOf({ status: 'invalid', findings: error.findings }).slice(0, 1) },
        };
      }
      return { httpStatus: 200, body: { results: phasesOf(await getPlan(context, actor, { id, wait: 300 })) } };
    },
  }),

  route(`POST ${BASE}/releases`, {
    summary: 'Open a snapshot',
    needs: 'releases.manage',
    costly: true,
    input: Type.Object({ dataproductEntityName: Name }),
    handle: async ({ context, actor, input }) =>
      wrapped(await takeSnapshot(context, actor, { product: input.dataproductEntityName, only: 'open' })),
  }),

  route(`POST ${BASE}/commit`, {
    summary: 'Refresh the snapshot from the sources',
    needs: 'releases.manage',
    costly: true,
    input: Type.Object({ name: Name }),
    handle: async ({ context, actor, input }) =>
      wrapped(await takeSnapshot(context, actor, { product: input.name, only: 'refresh' })),
  }),

  route(`PUT ${BASE}/releases`, {
    summary: 'Turn the snapshot into a release',
    needs: 'releases.manage',
    costly: true,
    input: Type.Object({ releaseEntityName: Name, dataproductEntityName: Name }),
    async handle({ context, actor, input }) {
      return wrapped(
        await createRelease(context, actor, {
          product: input.dataproductEntityName,
          snapshot: input.releaseEntityName,
        }),
      );
    },
  }),

  route(`GET ${BASE}/releases`, {
    summary: 'List releases, by version',
    needs: 'deployments.read',
    input: Type.Object({ dataProductName: Name, sortOrder: Type.Optional(Type.String()) }),
    async handle({ context, actor, input }) {
      const releases = (await listReleases(context, actor, input.dataProductName)).map(releaseEntity);
      return input.sortOrder?.toLowerCase() === 'asc' ? releases.reverse() : releases;
    },
  }),

  route(`POST ${BASE}/releases/:release/deploy`, {
    summary: 'Deploy a release',
    needs: 'deployments.run',
    costly: true,
    input: DeployQuery,
    startsWork: true,
    async handle({ context, actor, input: { projectName: product, ...input }, rowId }) {
      await createPlan(context, actor, rowId, { ...input, product });
      await requestDeployment(context, actor, rowId, { planId: rowId });
      return rowId;
    },
  }),

  route(`DELETE ${BASE}/releases/:release/deploy`, {
    summary: "Undeploy a release's product",
    needs: 'deployments.run',
    costly: true,
    input: DeployQuery,
    startsWork: true,
    async handle({ context, actor, input: { projectName, release, ...input }, rowId }) {
      const { product } = await findRelease(context, projectName, release);
      await createPlan(context, actor, rowId, { ...input, operation: 'undeploy', product });
      await requestDeployment(context, actor, rowId, { planId: rowId });
      return rowId;
    },
  }),
];

function releaseEntity({ name, version, status, createdAt, product, commits }: Release) {
  const metadata = { name, namespace: 'default', version, isSnapshot: status === 'snapshot', createdAt };
  return {
    apiVersion: 'witboost.com/v1',
    kind: 'Release',
    metadata,
    spec: { dataProductName: nameIn(product), commits },
  };
}

/** Clients differ on whether a release comes bare or wrapped, so it comes as both. */
function wrapped(release: Release): object {
  return { ...releaseEntity(release), releaseEntity: releaseEntity(release) };
}
