import type { Permission } from '../rights.js';

/** The permissions that an assistant can be given by OAuth: those that MCP's tools have a use for. */
export const ASSISTANT_SCOPES = [
  'catalog.read',
  'access.request',
  'data.read',
  'deployments.read',
  'deployments.plan',
  'deployments.run',
] as const satisfies Permission[];

export type AssistantScope = (typeof ASSISTANT_SCOPES)[number];

/** What a client is told to begin with. It asks for more when a tool needs that. */
export const FIRST_SCOPE: AssistantScope[] = ['catalog.read'];

/** Other words, such as `openid` and `offline_access`, give nothing. The token's reply says what was given. */
export function scopesIn(text = ''): AssistantScope[] {
  return ASSISTANT_SCOPES.filter((scope) => text.split(' ').includes(scope));
}
