import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { AwsClient } from 'aws4fetch';
import { findProgram } from '../../clients/programs/findProgram.js';
import { freePort } from '../../runtime/local/keptPort.js';
import { eventually, newFile, newFolder } from './backends.js';

const SERVICES = ['master', 'volume', 'filer', 's3'];

/** A role that `admin` may assume, and that may do all. */
export const STS_ROLE = 'arn:aws:iam::role/readers';
const allowing = (statement) => ({ Version: '2012-10-17', Statement: [{ Effect: 'Allow', ...statement }] });
const IAM = {
  sts: { tokenDuration: '1h', maxSessionLength: '12h', issuer: 'test', signingKey: btoa('k'.repeat(32)) },
  policy: { defaultEffect: 'Deny' },
  policies: [{ name: 'all', document: allowing({ Action: ['s3:*'], Resource: ['*'] }) }],
  roles: [
    {
      roleName: 'readers',
      roleArn: STS_ROLE,
      attachedPolicies: ['all'],
      trustPolicy: allowing({ Principal: '*', Action: ['sts:AssumeRole'] }),
    },
  ],
};

/** A real S3 server on loopback, with no telemetry. `admin` may do all, and each user only what a policy allows. */
export async function startSeaweed(t, users) {
  const secretOf = (name) => `${name}-secret`;
  const identities = ['admin', ...users].map((name) => ({
    name,
    credentials: [{ accessKey: name, secretKey: secretOf(name) }],
    actions: name === 'admin' ? ['Admin', 'Read', 'Write', 'List', 'Tagging'] : [],
  }));
  const free = new Set();
  while (free.size < 2 * SERVICES.length) free.add(await freePort());
  const ports = [...free];
  const folder = newFolder();
  const settings = {
    dir: folder,
    ip: '127.0.0.1',
    'master.telemetry': false,
    'master.peers': 'none',
    'master.volumeSizeLimitMB': 8,
    'volume.max': 100,
    'filer.localSocket': join(folder, 'filer.sock'),
    's3.localSocket': join(folder, 's3.sock'),
    s3: true,
    's3.config': newFile('s3.json', { identities }),
    's3.iam.config': newFile('iam.json', IAM),
    's3.port.iceberg': 0,
    ...Object.fromEntries(SERVICES.map((name, index) => [`${name}.port`, ports[index]])),
    ...Object.fromEntries(SERVICES.map((name, index) => [`${name}.port.grpc`, ports[SERVICES.length + index]])),
  };
  const flags = Object.entries(settings).map(([name, value]) => `-${name}=${value}`);
  const server = spawn(await findProgram('weed'), ['server', ...flags], { cwd: folder, stdio: 'ignore' });
  const exited = once(server, 'exit');
  t.after(async () => {
    server.kill('SIGKILL');
    await exited;
    for (const name of SERVICES)
      rmSync(`/tmp/seaweedfs-${name}-grpc-${settings[`${name}.port.grpc`]}.sock`, { force: true });
  });

  const endpoint = `http://127.0.0.1:${settings['s3.port']}`;
  async function as(name, method, path, body?) {
    const client = new AwsClient({ accessKeyId: name, secretAccessKey: secretOf(name), service: 's3', retries: 0 });
    const response = await client.fetch(`${endpoint}/${path}`, { method, body });
    return { status: response.status, text: await response.text() };
  }
  await eventually(
    () =>
      as('admin', 'GET', '').then(
        ({ status }) => status === 200,
        () => false,
      ),
    'SeaweedFS',
  );
  return { endpoint, as, keys: { accessKeyId: 'admin', secretAccessKey: secretOf('admin') } };
}
