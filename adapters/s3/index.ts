import { defineHandler, type Handler } from '../../adapters-sdk/index.js';
import { type Account, connect } from './connect.js';
import { issueKey, type TokenService } from './issueKey.js';
import { atPlace, deployedSiteOf, drift, provision, type Server, unprovision, updateAcl } from './operations.js';
import { Specific } from './places.js';
import type { Principals } from './principals.js';

export { SHORTEST_KEY_SECONDS, type TokenService } from './issueKey.js';

export const S3_ADAPTER_ID = 'urn:dmb:itm:s3:1';

export interface S3Options extends Account {
  principals: Principals;
  /** Without it, the adapter issues no keys. */
  tokens?: TokenService | undefined;
}

export function s3Handlers({ principals, tokens, ...account }: S3Options): Handler[] {
  const server: Server = {
    endpoint: account.endpoint,
    principals,
    issuesKeys: tokens !== undefined,
    withBucket: takingTurns(account),
  };
  return ['storage', 'outputport'].map((kind) =>
    defineHandler({
      kind,
      specific: { '*': Specific },
      // Reaching the place checks its names, and whose the bucket is.
      validate: (request) => atPlace(server, request, () => Promise.resolve([])),
      provision: (request) => provision(server, request),
      unprovision: (request) => unprovision(server, request),
      updateAcl: (request) => updateAcl(server, request),
      connect:
        tokens && kind === 'outputport'
          ? async (request) => issueKey({ account, tokens }, await deployedSiteOf(server, request), request)
          : undefined,
      drift: (request) => drift(server, request),
    }),
  );
}

/** A bucket's policy and its tags can only be replaced whole, so its components must not change them at once. */
function takingTurns(account: Account): Server['withBucket'] {
  const bucketOf = connect(account);
  const latest = new Map<string, Promise<unknown>>();
  return (name, signal, work) => {
    const turn = Promise.allSettled([latest.get(name)]).then(() => work(bucketOf(name, signal)));
    latest.set(name, turn);
    return turn.finally(() => latest.get(name) === turn && latest.delete(name));
  };
}
