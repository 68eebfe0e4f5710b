import { followOperation } from '../../../clients/techAdapter/followOperation.js';
import { failureOf, presentable, statusOf } from '../../../clients/techAdapter/readAnswer.js';
import { InputError, UnavailableError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { composeAclRequest } from '../../../core/provisioning/composeRequest.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import { secretsOfInfo } from '../../../core/provisioning/secretsOfInfo.js';
import { redactorOf, secretsOfHeaders } from '../../../core/redact.js';
import { keyOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { appendEvent } from '../../events/events.js';
import { connectionTo, inTurn } from '../adapters/connections.js';
import { loadDescriptor, partOf, readOwnYaml } from '../descriptors.js';
import { refOf, WITH_UNIT } from './rows.js';

/** Tells a component's adapter the whole list of who has access, and waits for its answer. Safe to repeat. */
export async function updateAcl(
  context: Context,
  actor: Actor,
  { componentId, environment, refs }: { componentId: string; environment: string; refs: string[] },
): Promise<void> {
  const { db, keyring, leases } = context;
  const where = { key: keyOf(componentId), unit: { environment }, status: { not: 'removed' } } as const;
  const state = await db.componentState.findFirst({ where, include: WITH_UNIT });
  if (!state?.provisionedHash || !state.sealedResult) {
    const refusal = { code: errorCodes.deployFailed, fix: 'Deploy it first.' };
    throw new InputError(`The component "${componentId}" is not deployed in ${environment}`, refusal);
  }
  authorize(actor, 'deployments.run', refOf(state.unit));

  const adapter = await db.techAdapter.findFirstOrThrow({ where: { environment, templateId: state.adapterId } });
  const connection = connectionTo(context, adapter);
  const source = await loadDescriptor(context, state.provisionedHash);
  const result = readOwnYaml(keyring.open(state.sealedResult));
  const body = composeAclRequest({ descriptor: source.descriptor, part: partOf(source, state.key), result, refs });
  const outcome = await leases.hold({ name: `acl ${state.id}` }, () =>
    inTurn(context, { adapter, signal: undefined }, () => followOperation(connection, { name: 'updateAcl', body })),
  );

  if (outcome.kind === 'answered' && statusOf(outcome.body) === 'COMPLETED') {
    const data = { ...refOf(state.unit), refs };
    return appendEvent(context, { type: 'acl.updated', actor: actor.ref, subject: state.componentId, data });
  }
  const redact = redactorOf([...secretsOfHeaders(connection.headers), ...secretsOfInfo(result.info, source.text)]);
  const failure = outcome.kind === 'answered' ? failureOf(outcome.body, 'The adapter gave no reason') : outcome.error;
  const { code, userMessage, moreInfo } = presentable(failure, redact);
  const Failure = outcome.kind === 'answered' || outcome.kind === 'refused' ? InputError : UnavailableError;
  const message = [...new Set([userMessage, ...moreInfo.problems])].join('\n');
  throw new Failure(message, { code, fix: moreInfo.solutions.join('\n') || undefined });
}
