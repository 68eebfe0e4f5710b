import { Type } from 'typebox';
import { Location, NewLocation, Trusts } from '../../../core/catalog/schemas.js';
import { closed, Page, PageQuery, Uuid, Wait } from '../../../core/schemas.js';
import {
  addLocation,
  getLocation,
  listLocations,
  removeLocation,
  syncLocations,
  trustLocation,
} from '../../../services/catalog/locations.js';
import { route } from '../../route.js';

const LocationRef = Type.Object({ id: Uuid, wait: Wait });

export const locationRoutes = [
  route('POST /locations', {
    summary: 'Add a location, and read it. Adding it again reads it again',
    needs: 'catalog.add',
    costly: true,
    input: Type.Object({ wait: Wait }),
    body: NewLocation,
    reply: Location,
    status: 201,
    handle: async ({ context, actor, input, body }) =>
      getLocation(context, actor, { ...input, ...(await addLocation(context, actor, body)) }),
  }),
  route('GET /locations', {
    summary: 'List locations',
    needs: 'catalog.read',
    input: PageQuery,
    reply: Page(Location),
    handle: ({ context, actor, input }) => listLocations(context, actor, input),
  }),
  route('GET /locations/:id', {
    summary: 'Read a location, with the outcome of its last sync',
    needs: 'catalog.read',
    input: LocationRef,
    reply: Location,
    handle: ({ context, actor, input }) => getLocation(context, actor, input),
  }),
  route('DELETE /locations/:id', {
    summary: 'Remove a location and its entities. Deployed products stay, as orphans',
    needs: 'catalog.add',
    input: LocationRef,
    status: 204,
    handle: ({ context, actor, input }) => removeLocation(context, actor, input),
  }),
  route('POST /locations/sync', {
    summary: 'Read one location again, or all',
    needs: 'catalog.sync',
    costly: true,
    body: Type.Object({ id: Type.Optional(Uuid) }, closed),
    reply: Type.Object({ ids: Type.Array(Uuid) }),
    status: 202,
    handle: async ({ context, actor, body }) => ({ ids: await syncLocations(context, actor, body) }),
  }),
  route('PUT /locations/:id/trust', {
    summary: 'Say what a location is trusted with, and read it again',
    needs: 'catalog.trust',
    input: LocationRef,
    body: Type.Object({ trust: Trusts }, closed),
    reply: Location,
    async handle({ context, actor, input, body }) {
      await trustLocation(context, actor, { ...input, ...body });
      return getLocation(context, actor, input);
    },
  }),
];
