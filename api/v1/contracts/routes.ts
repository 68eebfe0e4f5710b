import { Type } from 'typebox';
import {
  Contract,
  ContractRevision,
  CountedContract,
  Deprecation,
  Impact,
  LineageQuery,
  NewDeprecation,
} from '../../../core/contracts/schemas.js';
import { ListingRef } from '../../../core/marketplace/schemas.js';
import { UnitQuery } from '../../../core/provisioning/schemas.js';
import { Name, Page, PageQuery } from '../../../core/schemas.js';
import { deprecate, listDeprecations, undeprecate } from '../../../services/contracts/deprecations.js';
import { getImpact } from '../../../services/contracts/lineage.js';
import { listRevisions } from '../../../services/contracts/listRevisions.js';
import { getContract, listContracts } from '../../../services/contracts/readContracts.js';
import { route } from '../../route.js';

export const contractRoutes = [
  route('GET /contracts', {
    summary: 'List deployed data contracts, with their health',
    needs: 'catalog.read',
    input: Type.Object({
      ...UnitQuery.properties,
      troubled: Type.Optional(Type.Boolean({ description: 'Only those that are violated or stale' })),
    }),
    reply: Page(CountedContract),
    handle: ({ context, actor, input }) => listContracts(context, actor, input),
  }),
  route('GET /contracts/:environment/:id', {
    summary: "Read a contract's promises, its last report and its states",
    needs: 'catalog.read',
    input: ListingRef,
    reply: Contract,
    handle: ({ context, actor, input }) => getContract(context, actor, input),
  }),
  route('GET /contracts/:environment/:id/revisions', {
    summary: "List what each deployment changed in a port's contract, newest first",
    needs: 'catalog.read',
    input: Type.Object({ ...ListingRef.properties, ...PageQuery.properties }),
    reply: Page(ContractRevision),
    handle: ({ context, actor, input }) => listRevisions(context, actor, input),
  }),
  route('GET /lineage/:environment/:id', {
    summary: 'List the products downstream or upstream of a product or a component',
    needs: 'catalog.read',
    input: LineageQuery,
    reply: Impact,
    handle: ({ context, actor, input }) => getImpact(context, actor, input),
  }),
  route('GET /deprecations', {
    summary: 'List the announced ends of ports and major versions',
    needs: 'catalog.read',
    input: PageQuery,
    reply: Page(Deprecation),
    handle: ({ context, actor, input }) => listDeprecations(context, actor, input),
  }),
  route('PUT /deprecations/:id', {
    summary: 'Announce the end of a port or of a major version',
    needs: 'releases.manage',
    input: Type.Object({ id: Name }),
    body: NewDeprecation,
    reply: Deprecation,
    handle: ({ context, actor, input, body }) => deprecate(context, actor, input.id, body),
  }),
  route('DELETE /deprecations/:id', {
    summary: 'Take a deprecation back',
    needs: 'releases.manage',
    input: Type.Object({ id: Name }),
    status: 204,
    handle: ({ context, actor, input }) => undeprecate(context, actor, input.id),
  }),
];
