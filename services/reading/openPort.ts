/** The way to a port's adapter, for somebody who wants its rows. */
import type { Static, TSchema } from 'typebox';
import { Check } from 'typebox/value';
import { callAdapter } from '../../clients/techAdapter/callAdapter.js';
import { presentable } from '../../clients/techAdapter/readAnswer.js';
import type { PortRef } from '../../core/access/readingSchemas.js';
import { ConflictError, InputError, UnavailableError } from '../../core/errors.js';
import { type Actor, authorize, DeniedError } from '../../core/identity/rights.js';
import { provisionInfoOf } from '../../core/provisioning/composeRequest.js';
import { statementsOf } from '../../core/provisioning/errorCodes.js';
import { toPlain } from '../../core/yaml/data.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { findPort, type PortRow } from '../grants/findPort.js';
import { grantsHeldBy } from '../grants/portAccess.js';
import { onCallsTo, reasonsToWait } from '../holds/waitForHolds.js';
import { commandToAdd, connectionTo } from '../provisioning/adapters/connections.js';
import { loadProvisioned } from '../provisioning/adapters/loadProvisioned.js';

export interface OpenPort {
  port: PortRow;
  /** Calls the adapter in the actor's name, and checks its answer. */
  ask: <Answer extends TSchema>(answer: Answer, fields: object, signal?: AbortSignal) => Promise<Static<Answer>>;
}

const LACKING = { connect: 'makes no logins', query: 'runs no queries' };

/** The engine decides what the actor sees. This only spares it those who have no grant at all. */
export async function openPort(
  context: Context,
  actor: Actor,
  ref: PortRef,
  addition: 'connect' | 'query',
): Promise<OpenPort> {
  authorize(actor, 'data.read');
  const port = await findPort(context, ref);
  await requireGrant(context, actor, port);
  if (!port.additions.includes(addition)) {
    throw new ConflictError(`The tech adapter of "${port.componentId}" ${LACKING[addition]}`, {
      fix: 'Ask its owner how to connect. If the adapter has learned this since, the owner must deploy with --force.',
    });
  }

  const connection = await connectionFor(context, port);
  const { provisioned, redact } = await loadProvisioned(context, port, connection);
  const provisionInfo = provisionInfoOf(provisioned);

  return {
    port,
    async ask(answer, fields, signal) {
      const body = [Buffer.from(JSON.stringify({ identity: actor.ref, ...fields, provisionInfo }))];
      const reply = await callAdapter(connection, { method: 'POST', route: `/v1/${addition}`, body, signal });
      if ('error' in reply) {
        const error = presentable(reply.error, redact);
        const Failure = reply.kind === 'refused' && reply.status === 400 ? InputError : UnavailableError;
        throw new Failure(statementsOf(error).join('\n'), { fix: error.moreInfo.solutions.join('\n') || undefined });
      }
      const value: unknown = reply.kind === 'body' && toPlain(reply.body);
      if (Check(answer, value)) return value;
      throw new UnavailableError(`The tech adapter "${port.adapterId}" answered ${addition} in an unknown form`);
    },
  };
}

async function requireGrant(context: Context, actor: Actor, port: PortRow): Promise<void> {
  const grants = await grantsHeldBy(context, port, actor.ref);
  if (grants.some(({ status }) => status === 'active')) return;
  const { environment } = port.unit;
  throw new DeniedError(refOf(port.unit), `${actor.ref} has no access to "${port.componentId}" in ${environment}`, {
    fix: grants.some(({ status }) => status === 'granting')
      ? 'It is approved, and its tech adapter has yet to confirm it. Try again in a moment.'
      : `Ask for it: meshwright access request ${port.componentId} --env ${environment} --reason "…"`,
  });
}

async function connectionFor(context: Context, { adapterId, unit: { environment } }: PortRow) {
  const hold = (await reasonsToWait(context, onCallsTo(environment, [adapterId])))?.[0];
  if (hold) throw new UnavailableError(hold, { fix: 'Try again later.' });
  const adapter = await context.db.techAdapter.findFirst({ where: { environment, templateId: adapterId } });
  if (adapter) return connectionTo(context, adapter);
  throw new UnavailableError(`No tech adapter "${adapterId}" is registered`, {
    fix: commandToAdd(adapterId, environment),
  });
}
