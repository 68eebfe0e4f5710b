import { createHmac, timingSafeEqual } from 'node:crypto';
import { sha256 } from '../../clients/sha256.js';
import { isRemote, repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import { InputError, UnauthenticatedError } from '../../core/errors.js';
import { authorize } from '../../core/identity/rights.js';
import { textsIn, wellFormed } from '../../core/redact.js';
import { valueAt } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import type { Context } from '../context.js';
import { authenticate, bearerIn } from '../identity/authenticate.js';
import { requestSyncs } from './locations.js';

export interface Push {
  body: Buffer;
  header: (name: string) => string | undefined;
}

/** Where GitHub, GitLab, Bitbucket and Azure DevOps describe the repository. */
const PLACES = [['repository'], ['project'], ['resource', 'repository']];

/** Syncs the locations in the repository that a Git host's webhook names. Nothing else in it is believed. */
export async function receivePush(context: Context, push: Push): Promise<string[]> {
  if (!knowsSecret(push, context.settings.catalog.webhookSecret)) {
    const token = bearerIn(push.header('authorization'));
    if (!token) {
      throw new UnauthenticatedError('The webhook has no secret, or another one than Meshwright', {
        fix: 'Give the Git host the value of catalog.webhookSecret.',
      });
    }
    authorize(await authenticate(context, token), 'catalog.sync');
  }
  const payload = readJson(push.body.toString());
  if (payload === undefined)
    throw new InputError('The body is not JSON', { fix: 'Set the content type to application/json.' });
  const urls = PLACES.flatMap((path) => textsIn(valueAt(payload, ...path))).filter(isRemote);
  return requestSyncs(context, {
    repositories: { hasSome: urls.slice(0, 500).map((url) => repositoryKeyOf(wellFormed(url))) },
  });
}

function knowsSecret({ body, header }: Push, secret: string | undefined): boolean {
  if (secret === undefined) return false;
  const isSame = (given = '', expected = secret) =>
    timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));
  const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  const basic = Buffer.from(/^Basic +(\S+)$/i.exec(header('authorization') ?? '')?.[1] ?? '', 'base64').toString();
  return (
    isSame(header('x-hub-signature-256') ?? header('x-hub-signature'), signature) ||
    isSame(header('x-gitlab-token')) ||
    isSame(basic.slice(basic.indexOf(':') + 1))
  );
}
