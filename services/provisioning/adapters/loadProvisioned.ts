import type { AdapterConnection } from '../../../clients/techAdapter/callAdapter.js';
import type { Provisioned } from '../../../core/provisioning/composeRequest.js';
import { secretsOfInfo } from '../../../core/provisioning/secretsOfInfo.js';
import { type Redact, redactorOf, secretsOfHeaders } from '../../../core/redact.js';
import type { ComponentState } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { loadDescriptor, partOf, readOwnYaml } from '../../deployed/descriptors.js';

/** A component as it was last provisioned, for a later call about it, and what hides the secrets that its adapter may echo. */
export async function loadProvisioned(
  context: Context,
  { key, provisionedHash, sealedResult }: ComponentState,
  { headers }: AdapterConnection,
): Promise<{ provisioned: Provisioned; redact: Redact }> {
  const source = await loadDescriptor(context, provisionedHash ?? '');
  const result = readOwnYaml(context.keyring.open(sealedResult ?? ''));
  return {
    provisioned: { descriptor: source.descriptor, part: partOf(source, key), result },
    redact: redactorOf([...secretsOfHeaders(headers), ...secretsOfInfo(result.info, source.text)]),
  };
}
