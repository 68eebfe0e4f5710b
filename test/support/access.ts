import { eventually, sql } from './backends.js';
import { actAs } from './people.js';

export const PORT = { kind: 'outputport' };

/** A deployed product with an owner, and the means to ask for access to it. */
export async function openShop(t, platform, { sketch = { port: PORT }, fields = {}, answer = undefined } = {}) {
  const { adapter, product } = await platform.scene(t, answer);
  const owner = await actAs(platform);
  const deploy = (next) => platform.deploy(product.version(next, { dataProductOwner: owner.ref, ...fields }));
  await deploy(sketch);
  const get = ({ id }) => platform.api('GET /access-requests/:id', { id });
  const ask = (identity, terms = {}, { api } = platform) =>
    api('POST /access-requests', {
      body: {
        target: product.idOf('port'),
        environment: 'development',
        identities: identity && [identity].flat(),
        reason: 'To test',
        ...terms,
      },
    });
  const review = async (request, { approve = true, wait = 30, as = owner } = {}) =>
    as.api('POST /access-requests/:id/review', { id: (await request).id, wait, body: { approve } });

  return {
    adapter,
    product,
    owner,
    deploy,
    get,
    ask,
    review,
    grant: (identity, terms?) => review(ask(identity, terms)),
    revoke: ({ id }, wait = 30) => owner.api('POST /access-requests/:id/revoke', { id, wait, body: {} }),
    becomes: (request, status) =>
      eventually(() => get(request).then((it) => it.status === status && it), `the status ${status}`),
    /** The lists that the adapter was sent, in order. */
    lists: () => adapter.calls.filter(({ operation }) => operation === 'updateacl').map(({ body }) => body.refs),
  };
}

/** Moves the ends of a request's grants nearer, and leaves it to the sweeper to notice. */
export function passTime(databaseUrl, request, interval) {
  return sql(
    databaseUrl,
    `WITH moved AS (
       UPDATE "Grant" SET "warnAt" = "warnAt" - $2::interval, "expiresAt" = "expiresAt" - $2::interval
       WHERE "requestId" = $1 RETURNING "aclId"
     )
     UPDATE "Acl" SET "dueAt" = now() - interval '1 minute' WHERE id IN (SELECT "aclId" FROM moved)`,
    [request.id, interval],
  );
}

export function notified({ api }, pattern) {
  return eventually(
    async () => (await api('GET /notifications', {})).items.find(({ title }) => pattern.test(title)),
    `a notification ${pattern}`,
  );
}
