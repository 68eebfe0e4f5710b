import type { FastifyReply } from 'fastify';
import { type Caller, currentCaller } from '../clients/currentCaller.js';
import type { Actor } from '../core/identity/rights.js';

/** Callers without a token are told apart by their address. */
export function callerOf({ ref, credential }: Actor, { request, raw }: FastifyReply, isCancellable: boolean): Caller {
  const name = credential ? ref : `${ref} at ${request.ip}`;
  // A tool of MCP calls our routes within its own request.
  const outer = currentCaller.getStore()?.left;
  if (outer) return { name, left: outer, isCancellable, cost: 0 };

  const leaving = new AbortController();
  const onClose = () => {
    if (!raw.writableEnded) leaving.abort();
  };
  if (raw.destroyed) onClose();
  else raw.once('close', onClose);
  return { name, left: leaving.signal, isCancellable, cost: 0 };
}
