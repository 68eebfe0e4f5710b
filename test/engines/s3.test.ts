import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, describe, test } from 'node:test';
import { AwsClient } from 'aws4fetch';
import { createBucket } from '../../adapters/s3/buckets.js';
import { connect, S3Error } from '../../adapters/s3/connect.js';
import { S3_ADAPTER_ID } from '../../adapters/s3/index.js';
import { placeOf } from '../../adapters/s3/places.js';
import { principalsIn, setReaders, statementsFor, statementsOf, strayStatements } from '../../adapters/s3/policies.js';
import { identityOf, principalOf } from '../../adapters/s3/principals.js';
import { callsTo, completes } from '../support/adapterCalls.js';
import { newProduct } from '../support/products.js';
import { BIN, meshwright, startDaemon } from '../support/program.js';
import { startSeaweed, STS_ROLE } from '../support/seaweed.js';

const { endpoint, keys, as } = await startSeaweed({ after }, ['alice', 'bob']);
const USER = 'arn:aws:iam::000000000000:user/{name}';
const env = {
  ADAPTER_S3_ENDPOINT: endpoint,
  ADAPTER_S3_ACCESS_KEY_ID: keys.accessKeyId,
  ADAPTER_S3_SECRET_ACCESS_KEY: keys.secretAccessKey,
};
const serve = (t, ...flags) => startDaemon(t, [BIN, 'adapter', 'serve', 's3', '--port', '0', ...flags], { env });
const { url } = await serve({ after }, '--user-principal', USER);

const statusOf = async (...call: Parameters<typeof as>) => (await as(...call)).status;
/** Objects are empty, since a new SeaweedFS waits a quarter of a minute before it stores bytes. */
const put = async (path) => assert.equal(await statusOf('admin', 'PUT', path, ''), 200);
const port = (prefix) => ({ kind: 'outputport', needs: ['store'], specific: { prefix } });

async function deployed(sketch, product = newProduct(S3_ADAPTER_ID)) {
  const descriptor = product.version(sketch);
  const calls = Object.fromEntries(Object.keys(sketch).map((name) => [name, callsTo(url, descriptor, name)]));
  let info;
  for (const { provision } of Object.values(calls)) ({ info } = await completes(provision()));
  return { ...calls, product, descriptor, info, bucket: info.publicInfo.bucket.value };
}

describe('with a real server', { concurrency: true }, () => {
  test('it passes verify', async () => {
    const { value } = await meshwright(['adapter', 'verify', url, 'examples/s3/scans.yaml', '--remove-data', '--json']);
    assert.deepEqual(
      value.checks.filter(({ status }) => status !== 'passed'),
      [],
    );
    assert(value.checks.some(({ name }) => name === 'finds no drift in signed'));
  });

  test("a reader gets the port's objects and no others, until access ends", async () => {
    const { open, bucket, info } = await deployed({ store: {}, open: port('open') });
    assert.equal(info.publicInfo.location.value, `s3://${bucket}/store/open/`);
    assert.deepEqual(info.publicInfo.datasets, [{ namespace: `s3://${bucket}`, name: 'store/open' }]);
    const shared = `${bucket}/store/open/a`;
    const hidden = `${bucket}/store/open-not/a`;
    await Promise.all([put(shared), put(hidden)]);
    assert.equal(await statusOf('alice', 'GET', shared), 403);

    await completes(open.grant('user:alice'));
    await completes(open.provision());
    const listing = (prefix) => `${bucket}?list-type=2&prefix=${prefix}`;
    const attempts = [
      ['alice', 'GET', shared, 200],
      ['alice', 'GET', listing('store/open/'), 200],
      ['alice', 'GET', hidden, 403],
      ['alice', 'GET', listing('store/'), 403],
      ['alice', 'GET', listing(''), 403],
      ['alice', 'PUT', shared, 403],
      ['alice', 'DELETE', shared, 403],
      ['bob', 'GET', shared, 403],
      ['bob', 'GET', listing('store/open/'), 403],
    ];
    for (const [who, method, path, status] of attempts)
      assert.equal(await statusOf(who, method, path), status, `${who} ${method} ${path}`);

    const refused = await open.grant('user:bob', 'group:analysts', 'user:*');
    assert.equal(refused.userMessage, 'No S3 principal stands for group:analysts, user:*');
    assert.deepEqual([await statusOf('alice', 'GET', shared), await statusOf('bob', 'GET', shared)], [403, 200]);
    await completes(open.unprovision());
    assert.deepEqual([await statusOf('bob', 'GET', shared), await statusOf('admin', 'GET', shared)], [403, 200]);
  });

  test("a temporary key reads the port's objects and no others, for a short time", async (t) => {
    const { open: plain, descriptor, bucket } = await deployed({ store: {}, open: port('open') });
    const login = { identity: 'user:kim', loginId: randomUUID(), expiresAt: new Date(Date.now() + 86_400_000) };
    assert.match((await plain.connect(login)).userMessage, /not supported/);
    const issuers = await Promise.all(
      [STS_ROLE, `${STS_ROLE}-not`].map((role) => serve(t, '--sts-endpoint', endpoint, '--sts-role', role)),
    );
    const [open, misled] = issuers.map((issuer) => callsTo(issuer.url, descriptor, 'open'));
    assert.match((await misled.connect(login)).userMessage, /The token service gave no key/);

    const people = [{ identity: 'user:kim', groups: ['group:analysts'], unmasked: false }];
    const { additions } = await completes(open.share({ refs: ['group:analysts'], people }));
    assert.deepEqual(additions, ['people', 'connect']);
    assert.equal((await open.drift('group:analysts')).verdict, 'IN_SYNC');
    const credentials = await open.connect(login);
    assert.equal(credentials.url, `s3://${bucket}/store/open/`, JSON.stringify(credentials));
    assert.equal(Math.round((Date.parse(credentials.expiresAt) - Date.now()) / 60_000), 15);

    await Promise.all([put(`${bucket}/store/open/a`), put(`${bucket}/store/open-not/a`)]);
    const { user: accessKeyId, password: secretAccessKey, sessionToken } = credentials;
    const client = new AwsClient({ accessKeyId, secretAccessKey, sessionToken, service: 's3', retries: 0 });
    const attempts = [
      ['GET', '/store/open/a', 200],
      ['GET', '?list-type=2&prefix=store/open/', 200],
      ['GET', '/store/open-not/a', 403],
      ['GET', '?list-type=2&prefix=store/', 403],
      ['PUT', '/store/open/a', 403],
      ['DELETE', '/store/open/a', 403],
    ] as const;
    for (const [method, path, status] of attempts)
      assert.equal(
        (await client.fetch(`${endpoint}/${bucket}${path}`, { method })).status,
        status,
        `${method} ${path}`,
      );
  });

  test('ports of one bucket are granted at once, and readers follow a port that moves', async () => {
    const { one, two, bucket, product, descriptor, info } = await deployed({
      store: {},
      one: port('one'),
      two: port('two'),
    });
    await Promise.all([completes(one.grant('user:alice')), completes(two.grant('user:bob'))]);
    await Promise.all([put(`${bucket}/store/one/a`), put(`${bucket}/store/two/a`)]);
    assert.equal(await statusOf('bob', 'GET', `${bucket}/store/two/a`), 200);

    descriptor.components[2].info = info;
    const moved = callsTo(
      url,
      product.version({ two: { kind: 'outputport', specific: { bucket: 'elsewhere' } } }),
      'two',
    );
    await completes(moved.provision({ latestEnrichedDescriptor: JSON.stringify(descriptor) }));
    await put('elsewhere/a');
    const paths = [
      ['bob', 'elsewhere/a'],
      ['bob', `${bucket}/store/two/a`],
      ['alice', `${bucket}/store/one/a`],
    ];
    assert.deepEqual(await Promise.all(paths.map(([who, path]) => statusOf(who, 'GET', path))), [200, 403, 200]);
  });

  test('data goes only with removeData, and only its own', async () => {
    const at = (prefix) => ({ specific: { bucket: 'nested', prefix, versioning: true } });
    const { outer, inner } = await deployed({ outer: at('a'), inner: at('a/b') });
    const objects = ['nested/a/x%20%26%20%3Cy%3E', 'nested/a/b/x', 'nested/nobodys'];
    for (const path of [...objects, ...objects]) await put(path);
    const left = () => Promise.all(objects.map((path) => statusOf('admin', 'GET', path)));

    await completes(outer.unprovision());
    assert.deepEqual(await left(), [200, 200, 200]);
    await completes(outer.unprovision({ removeData: true }));
    assert.deepEqual(await left(), [404, 200, 200]);
    await completes(inner.unprovision({ removeData: true }));
    assert.deepEqual(await left(), [404, 404, 200]);
    assert.doesNotMatch((await as('admin', 'GET', 'nested?versions')).text, /<Key>a\//);
  });

  test('the bucket goes with the last of its data', async () => {
    const { store, bucket } = await deployed({ store: {} });
    await put(`${bucket}/store/deep/a`);
    await completes(store.unprovision({ removeData: true }));
    assert.equal(await statusOf('admin', 'HEAD', bucket), 404);
    assert.deepEqual((await store.drift()).differences, [{ path: ['bucket'], expected: bucket }]);
  });

  test("a bucket that is not the product's is never touched", async () => {
    await deployed({ store: { specific: { bucket: 'theirs' } } });
    await as('admin', 'PUT', 'by-hand');
    for (const [bucket, pattern] of [
      ['theirs', /belongs to urn:dmb:dp:test/],
      ['by-hand', /is not this product's/],
    ]) {
      await put(`${bucket}/a`);
      const store = callsTo(url, newProduct(S3_ADAPTER_ID).version({ store: { specific: { bucket } } }), 'store');
      assert.match((await store.validate()).error.userMessage, pattern);
      assert.match((await store.provision()).userMessage, pattern);
      assert.match((await store.unprovision({ removeData: true })).userMessage, pattern);
      assert.equal(await statusOf('admin', 'GET', `${bucket}/a`), 200);
    }
  });

  test('changes by hand are drift', async () => {
    const { store, open, bucket } = await deployed({ store: { specific: { versioning: false } }, open: port('open') });
    await completes(open.grant('user:alice'));
    assert.deepEqual([(await store.drift()).verdict, (await open.drift('user:alice')).verdict], ['IN_SYNC', 'IN_SYNC']);

    const policy = JSON.parse((await as('admin', 'GET', `${bucket}?policy`)).text.replaceAll('user/alice', 'user/bob'));
    const stray = {
      Sid: 'Quick',
      Effect: 'Allow',
      Principal: '*',
      Action: 's3:Get*',
      Resource: `arn:aws:s3:::${bucket}/*`,
    };
    policy.Statement[0].Resource = stray.Resource;
    policy.Statement.push(stray, { ...stray, Sid: 'KeepBackups' });
    await as('admin', 'PUT', `${bucket}?policy`, JSON.stringify(policy));
    await as(
      'admin',
      'PUT',
      `${bucket}?versioning`,
      '<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>',
    );

    assert.deepEqual((await store.drift()).updates, { 'spec.mesh.specific.versioning': true });
    assert.deepEqual((await open.drift('user:alice')).differences, [
      { path: ['grants', 'user:alice'], expected: 'read' },
      { path: ['grants', 'user:bob'], found: 'read' },
      {
        path: ['policy', policy.Statement[0].Sid, 'Resource'],
        expected: `arn:aws:s3:::${bucket}/store/open/*`,
        found: stray.Resource,
      },
      { path: ['policy', 'Quick'], found: stray },
    ]);
    await completes(store.provision());
    await completes(open.grant('user:alice'));
    for (const { differences } of [await store.drift(), await open.drift('user:alice')]) {
      assert.deepEqual(differences, [{ path: ['policy', 'Quick'], found: stray }]);
    }
  });
});

describe('where AWS differs', () => {
  const [one, two] = ['one', 'two'].map((id) => ({
    id,
    bucket: 'b',
    prefix: `${id}/`,
    isHolder: true,
    region: 'eu-west-1',
  }));
  const DELETED = 'AIDAAAAAAAAAAAEXAMPLE';

  /** Only Ann and Bob exist. */
  function bucketWith(...Statement) {
    let policy = { Statement };
    return {
      readersOf: ({ id }) => principalsIn(statementsOf(policy, id)),
      read: async () => JSON.stringify(policy),
      async send(_method, _query, body = '{"Statement":[]}') {
        const next = JSON.parse(body);
        if (principalsIn(next.Statement).some((it) => !['ann', 'bob'].includes(it)))
          throw new S3Error('MalformedPolicy', 'Invalid principal in policy');
        policy = next;
      },
    };
  }

  test("a deleted user blocks neither the bucket's other ports nor a revocation", async () => {
    const bucket = bucketWith(...statementsFor(one, ['ann', 'bob', DELETED]));
    await setReaders(bucket, two, ['ann', DELETED]);
    assert.deepEqual([bucket.readersOf(one), bucket.readersOf(two)], [['ann', 'bob'], ['ann']]);
    await assert.rejects(setReaders(bucket, one, ['ann', 'gone']), /Invalid principal/);
    assert.deepEqual(bucket.readersOf(one), ['ann']);
  });

  test('a new bucket is tagged as soon as it can be', async (t) => {
    const codes = ['BucketAlreadyOwnedByYou', 'NoSuchTagSet', 'NoSuchBucket', 'OperationAborted', ''];
    const server = createServer((_request, response) => {
      const code = codes.shift();
      response.writeHead(code ? 409 : 200).end(`<Code>${code}</Code>`);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.after(() => server.close().closeAllConnections());
    const bucketOf = connect({ ...keys, region: 'us-east-1', endpoint: `http://127.0.0.1:${server.address().port}` });
    await createBucket(bucketOf('new', t.signal), { product: { id: 'p' } });
    assert.deepEqual(codes, []);
  });

  test("a bucket is named in its region's partition", () => {
    const resourceIn = (region) => statementsFor({ ...one, region }, [])[0].Resource;
    assert.deepEqual(['eu-west-1', 'cn-northwest-1', 'us-gov-west-1'].map(resourceIn), [
      'arn:aws:s3:::b/one/*',
      'arn:aws-cn:s3:::b/one/*',
      'arn:aws-us-gov:s3:::b/one/*',
    ]);
  });

  test('a statement is stray if it opens versions, or only borrows our name', () => {
    const Statement = [
      { Effect: 'Allow', Action: 's3:GetObjectVersion' },
      { Effect: 'Allow', Sid: 'MeshwrightForNow' },
    ];
    assert.deepEqual(strayStatements({ Statement: [...Statement, ...statementsFor(one, ['ann'])] }, one), Statement);
  });
});

const BAD_PLACES = [
  { bucket: 'Upper' },
  { bucket: 'a/b/c' },
  { bucket: 'ab' },
  { prefix: 'a/*' },
  { prefix: 'a/../b' },
  { prefix: 'a//b' },
  { prefix: '${x}' },
];
for (const specific of BAD_PLACES) {
  test(`${JSON.stringify(specific)} is refused`, () => {
    const subject = { component: { id: 'c', specific }, product: { id: 'p' }, dependencies: [] };
    assert.throws(() => placeOf(subject), { field: `specific.${Object.keys(specific)[0]}` });
  });
}

test('identities become principals, and back', () => {
  const principals = { user: 'arn:user/{email}', group: 'arn:role/data-{name}' };
  const pairs = {
    'user:ann_lee_example.com': 'arn:user/ann_lee@example.com',
    'group:analysts': 'arn:role/data-analysts',
  };
  for (const [identity, principal] of Object.entries(pairs)) {
    assert.deepEqual([principalOf(identity, principals), identityOf(principal, principals)], [principal, identity]);
  }
  assert.equal(identityOf('*', principals), '*');
});
