import { Type } from 'typebox';
import { Unit, UnitQuery, UnitSummary } from '../../../core/provisioning/schemas.js';
import { Name, Page, Wait } from '../../../core/schemas.js';
import { getDescriptor } from '../../../services/deployed/getDescriptor.js';
import { forgetComponent } from '../../../services/provisioning/units/forgetComponent.js';
import { getUnit, listUnits } from '../../../services/provisioning/units/units.js';
import { route } from '../../route.js';

const unitRef = { environment: Name, product: Name };

export const unitRoutes = [
  route('GET /units', {
    summary: 'List products with their state in each environment',
    needs: 'deployments.read',
    input: UnitQuery,
    reply: Page(UnitSummary),
    handle: ({ context, actor, input }) => listUnits(context, actor, input),
  }),
  route('GET /units/:environment/:product', {
    summary: "Read a product's state in an environment, with its components and its latest deployment",
    needs: 'deployments.read',
    input: Type.Object({ ...unitRef, wait: Wait }),
    reply: Unit,
    handle: ({ context, actor, input }) => getUnit(context, actor, input),
  }),
  route('GET /units/:environment/:product/descriptor', {
    summary: 'Read the descriptor that was deployed last',
    needs: 'deployments.read',
    input: Type.Object(unitRef),
    reply: Type.Object({ descriptor: Type.String({ description: 'YAML' }) }),
    handle: async ({ context, actor, input }) => ({ descriptor: await getDescriptor(context, actor, input) }),
  }),
  route('DELETE /units/:environment/:product/components/:id', {
    summary: 'Forget a component, without asking its adapter to remove it',
    needs: 'deployments.run',
    input: Type.Object({
      ...unitRef,
      id: Name,
      adapter: Type.Optional(
        Type.String({ ...Name, description: 'A former adapter: forget only the data that it has kept' }),
      ),
    }),
    status: 204,
    handle: ({ context, actor, input }) => forgetComponent(context, actor, input),
  }),
];
