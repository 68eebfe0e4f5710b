import { Type } from 'typebox';
import { allItems } from '../../../core/allItems.js';
import type { Location } from '../../../core/catalog/schemas.js';
import { ConflictError, InputError, NotFoundError } from '../../../core/errors.js';
import type { Actor } from '../../../core/identity/rights.js';
import { Uuid } from '../../../core/schemas.js';
import { getEntity } from '../../../services/catalog/entities.js';
import { addLocation, getLocation, listLocations, removeLocation } from '../../../services/catalog/locations.js';
import type { Context } from '../../../services/context.js';
import { route } from '../../route.js';
import { ByName, refIn } from './entities.js';

const BASE = '/api/catalog/locations';
const ById = Type.Object({ id: Uuid });

export const locationRoutes = [
  route(`GET ${BASE}`, {
    summary: 'List locations',
    needs: 'catalog.read',
    handle: async ({ context, actor }) => (await allLocations(context, actor)).map((data) => ({ data })),
  }),

  route(`POST ${BASE}/by-query`, {
    summary: 'List locations, on one page',
    onlyReads: true,
    needs: 'catalog.read',
    body: Type.Object({ query: Type.Optional(Type.Record(Type.String(), Type.String())) }),
    async handle({ context, actor, body: { query = {} } }) {
      const fits = (location: Record<string, string>) =>
        Object.entries(query).every(([key, value]) => location[key] === value);
      const items = (await allLocations(context, actor)).filter(fits);
      return { items, totalItems: items.length, pageInfo: {} };
    },
  }),

  route(`POST ${BASE}`, {
    summary: 'Add a location',
    needs: 'catalog.add',
    costly: true,
    input: Type.Object({ dryRun: Type.Optional(Type.Boolean()), onConflict: Type.Optional(Type.String()) }),
    body: Type.Object({ target: Type.String({ maxLength: 2000 }) }),
    status: 201,
    async handle({ context, actor, input, body: { target } }) {
      if (input.dryRun)
        throw new InputError('dryRun is not supported', { fix: 'Try a folder with: meshwright check FOLDER' });
      const { id, isNew } = await addLocation(context, actor, { target });
      if (!isNew && input.onConflict !== 'refresh') throw new ConflictError(`The location ${target} already exists`);
      return { location: backstageLocation(await getLocation(context, actor, { id, wait: 20 })), entities: [] };
    },
  }),

  route(`GET ${BASE}/:id`, {
    summary: 'Read a location',
    needs: 'catalog.read',
    input: ById,
    handle: async ({ context, actor, input }) => backstageLocation(await getLocation(context, actor, input)),
  }),

  route(`DELETE ${BASE}/:id`, {
    summary: 'Remove a location and its entities',
    needs: 'catalog.add',
    input: ById,
    status: 204,
    handle: ({ context, actor, input }) => removeLocation(context, actor, { ...input, wait: 20 }),
  }),

  route(`GET ${BASE}/by-entity/:kind/:namespace/:name`, {
    summary: "Read an entity's location",
    needs: 'catalog.read',
    input: ByName,
    async handle({ context, actor, input }) {
      const id = (await getEntity(context, actor, refIn(input))).source.locationId;
      if (id === undefined) throw new NotFoundError(`${refIn(input)} comes from no location`);
      return backstageLocation(await getLocation(context, actor, { id }));
    },
  }),
];

async function allLocations(context: Context, actor: Actor) {
  return (await allItems((cursor) => listLocations(context, actor, { cursor }))).map(backstageLocation);
}

function backstageLocation({ id, type, target }: Location) {
  return { id, type: type === 'git' ? 'url' : 'file', target };
}
