import { allPermissions, type Permission } from './rights.js';

const consumer: Permission[] = ['catalog.read', 'tokens.own'];
const builder: Permission[] = ['catalog.add', 'catalog.sync', 'adapters.read', 'releases.manage'];
const developer: Permission[] = [...consumer, ...builder, 'deployments.read', 'deployments.plan', 'deployments.run'];
const owner: Permission[] = [...developer, 'plans.approve', 'products.hand-over'];

export const builtInRoles = new Map<string, readonly Permission[]>([
  ['administrator', allPermissions],
  ['governance', [...consumer, 'adapters.read', 'deployments.read', 'plans.approve', 'events.read']],
  ['domain-owner', owner],
  ['product-owner', owner],
  ['developer', developer],
  ['consumer', consumer],
]);
