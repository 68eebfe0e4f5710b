import type { AdapterConnection } from '../../../clients/techAdapter/callAdapter.js';
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

export function connectionTo({ keyring, http, settings }: Context, adapter: TechAdapter): AdapterConnection {
  const { templateId: id, url, sealedHeaders } = adapter;
  const headers = sealedHeaders ? (JSON.parse(keyring.open(sealedHeaders)) as Record<string, string>) : {};
  return { id, url, headers, http, limits: settings.limits };
}

/** Runs one operation within the adapter's concurrency limit, which all processes share. */
export function inTurn<Result>(
  { leases }: Context,
  { adapter, signal }: { adapter: TechAdapter; signal: AbortSignal | undefined },
  operation: () => Promise<Result>,
): Promise<Result> {
  if (adapter.concurrency === null) return operation();
  return leases.hold({ name: `adapter ${adapter.id}`, slots: adapter.concurrency, signal }, operation);
}

export function commandToAdd(id: string, environment: string): string {
  return `meshwright adapter add ${shellWord(id)} --url URL --env ${shellWord(environment)}`;
}

function shellWord(text: string): string {
  return /^[\w.:/@=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
