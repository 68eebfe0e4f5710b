import { Type } from 'typebox';
import { Difference, Release } from '../../../core/catalog/schemas.js';
import { closed, FindingSchema, Name, Page } from '../../../core/schemas.js';
import { compare, describe } from '../../../services/catalog/releases/describe.js';
import { createRelease, listReleases, takeSnapshot } from '../../../services/catalog/releases/releases.js';
import { startMajor } from '../../../services/catalog/releases/startMajor.js';
import { route } from '../../route.js';

const ProductRef = Type.Object({ product: Name });

export const productRoutes = [
  route('GET /products/:product/descriptor', {
    summary: "Build a product's descriptor from the catalog, or read that of a release",
    needs: 'deployments.read',
    costly: true,
    input: Type.Object({ product: Name, environment: Name, release: Type.Optional(Name) }),
    reply: Type.Object({ descriptor: Type.String({ description: 'YAML' }), findings: Type.Array(FindingSchema) }),
    handle: ({ context, actor, input }) => describe(context, actor, input),
  }),
  route('GET /products/:product/difference', {
    summary:
      'Compare two descriptors. Each side is an environment, a version or `sources`; the last two may end in @ENVIRONMENT',
    needs: 'deployments.read',
    costly: true,
    input: Type.Object({ product: Name, from: Name, to: Name }),
    reply: Difference,
    handle: ({ context, actor, input }) => compare(context, actor, input),
  }),
  route('GET /products/:product/releases', {
    summary: 'List the snapshot and the releases, newest first',
    needs: 'deployments.read',
    input: ProductRef,
    reply: Page(Release),
    handle: async ({ context, actor, input }) => ({ items: await listReleases(context, actor, input.product) }),
  }),
  route('POST /products/:product/snapshot', {
    summary: 'Open a snapshot from the sources, or refresh the one that is open',
    needs: 'releases.manage',
    costly: true,
    input: ProductRef,
    reply: Release,
    handle: ({ context, actor, input }) => takeSnapshot(context, actor, input),
  }),
  route('POST /products/:product/releases', {
    summary: 'Turn the snapshot into a release. Naming the snapshot makes this safe to repeat',
    needs: 'releases.manage',
    costly: true,
    input: ProductRef,
    body: Type.Object({ snapshot: Type.Optional(Name) }, closed),
    reply: Release,
    status: 201,
    handle: ({ context, actor, input, body }) => createRelease(context, actor, { ...input, ...body }),
  }),
  route('POST /products/:product/major', {
    summary: 'Start the next major version, on a new branch of each repository',
    needs: 'releases.manage',
    costly: true,
    input: ProductRef,
    reply: Type.Object({ id: Type.String(), status: Type.Literal('created'), branch: Type.String() }),
    status: 201,
    handle: ({ context, actor, input }) => startMajor(context, actor, input.product),
  }),
];
