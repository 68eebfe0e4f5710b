import type { AssistantScope } from '../core/identity/oauth/scopes.js';

const SCOPES = new Map<string, AssistantScope[]>([
  ['check_descriptor', []],
  ['query', ['data.read']],
  ['request_access', ['access.request']],
  ['plan', ['deployments.read', 'deployments.plan']],
  ['get_plan', ['deployments.read']],
  ['deploy', ['deployments.read', 'deployments.run']],
  ['get_deployment', ['deployments.read']],
]);

/** What a client must ask consent for before it calls a tool. The API's routes are what enforce it. */
export function scopesFor(tool: string): AssistantScope[] {
  return SCOPES.get(tool) ?? ['catalog.read'];
}
