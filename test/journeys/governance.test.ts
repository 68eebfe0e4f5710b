import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { newFile, newFolder } from '../support/backends.js';
import { startPlatform } from '../support/platform.js';
import { meshwright } from '../support/program.js';

const { url, token, scene } = await startPlatform();
const cli = (...args) => meshwright(args, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const policy = newFile('described.cue', 'description!: string');
const broken = newFile('broken.cue', '\na: b');

test('policy test answers with its exit code, and points into the input', async () => {
  const good = newFile('good.yaml', 'description: Yes');
  const bad = newFile('bad.yaml', 'name: a\ndescription: 3');
  const runs = await Promise.all(
    [
      [policy, good],
      [policy, bad],
      [broken, good],
    ].map((files) => cli('policy', 'test', ...files)),
  );
  assert.deepEqual(
    runs.map(({ code }) => code),
    [0, 1, 2],
  );
  assert.match(runs[1].stdout, /bad.yaml:2:1: error: description is 3, but must be text/);
  assert.match((await cli('check', broken)).stdout, /broken.cue:2: error: The policy does not compile/);
});

test('a policy is previewed, added, enforced and waived from the command line', async (t) => {
  const { product } = await scene(t);
  const deploy = () => cli('deploy', newFile('product.yaml', product.version({ a: {} })), '--env', 'development');
  await deploy();
  const preview = await cli('policy', 'preview', policy);
  assert.deepEqual([preview.code, /1 of 1 product would newly fail/.test(preview.stdout)], [1, true]);
  const refused = await cli('policy', 'add', broken, '--env', 'qa');
  assert.deepEqual([refused.code, /broken.cue:2/.test(refused.stderr)], [1, true]);

  await cli('policy', 'add', policy, '--env', 'qa');
  const { value } = await cli('policy', 'add', policy, '--env', 'development', '--json');
  assert.deepEqual(
    [value.name, value.status, value.rule.environments],
    ['described', 'enabled', ['qa', 'development']],
  );
  const blocked = await deploy();
  assert.deepEqual([blocked.code, /description is missing/.test(blocked.stdout)], [1, true]);
  await cli('waiver', 'grant', 'described', product.id, '--reason', 'Soon', '--ttl', '1d');
  assert.equal((await deploy()).code, 0);

  const slip = await cli('waiver', 'grant', 'described', 'slaes.orders.1', '--reason', 'Soon', '--ttl', '1d');
  assert.deepEqual([slip.code > 0, /"slaes.orders.1" is not in the catalog/.test(slip.stderr)], [true, true]);
  assert.match((await cli('policy', 'change', 'described', '--domain', 'slaes')).stderr, /knows no domain "slaes"/);
  const grace = (until) => cli('policy', 'grace', 'described', '--until', until);
  assert.match((await grace('2130-03-01')).stdout, /described is enforced from 2130-03-01T00:00/);
  assert.match((await grace('2130-02-30')).stderr, /Give a day such as/);
  assert.doesNotMatch((await grace('never')).stdout, /enforced/);
});

test('a new record passes its own check, until its policy rejects its example', async () => {
  const folder = newFolder();
  await cli('gdr', 'new', 'Describe products', '--dir', folder);
  const { files } = (await cli('gdr', 'new', 'Describe them well', '--dir', folder, '--supersedes', '--json')).value;
  const { code, value } = await cli('gdr', 'check', folder, '--json');
  assert.deepEqual(
    [code, value.findings, value.records.map(({ history, current, examples }) => [history, current, examples])],
    [
      0,
      [],
      [
        ['new', false, 2],
        ['supersedes', true, 2],
      ],
    ],
  );

  appendFileSync(files[1], 'version!: string');
  writeFileSync(join(folder, '0001-describe-products-failing-example.yaml'), 'description: Fine');
  const after = await cli('gdr', 'check', folder);
  assert.deepEqual([after.code, /should fail, but passes[^]*version is missing/.test(after.stdout)], [1, true]);
  assert.equal((await cli('gdr', 'check', 'examples/policies')).code, 0);
});
