import { allPermissions, type Permission } from './rights.js';

const consumer: Permission[] = [
  'catalog.read',
  'tokens.own',
  'policies.read',
  'shaper.read',
  'marketplace.comment',
  'access.request',
  'data.read',
];
const builder: Permission[] = [
  'catalog.add',
  'catalog.sync',
  'catalog.edit',
  'adapters.read',
  'releases.manage',
  'policies.evaluate',
  'access.read',
];
const developer: Permission[] = [
  ...consumer,
  ...builder,
  'deployments.read',
  'deployments.plan',
  'deployments.run',
  'lineage.report',
];
const owner: Permission[] = [...developer, 'plans.approve', 'products.hand-over', 'access.approve', 'access.manage'];
const steward: Permission[] = ['policies.evaluate', 'policies.manage', 'policies.waive', 'policies.report'];

export const builtInRoles = new Map<string, readonly Permission[]>([
  ['administrator', allPermissions],
  [
    'governance',
    [...consumer, 'adapters.read', 'deployments.read', 'plans.approve', 'events.read', 'access.read', ...steward],
  ],
  ['architect', [...consumer, 'shaper.write', 'shaper.manage', 'types.manage']],
  ['deputy', ['access.read', 'access.approve']],
  ['reporter', ['policies.read', 'policies.report', 'lineage.report']],
  ['monitor', ['operations.monitor']],
  ['domain-owner', owner],
  ['product-owner', owner],
  ['developer', developer],
  ['consumer', consumer],
]);
