import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readConfig } from '../../runtime/config/readConfig.js';
import { newFile } from '../support/backends.js';

const read = (text, env = {}) => readConfig(newFile('config.yaml', text), env);

test('an empty configuration gives the defaults', async () => {
  const { environments, server } = await read('# nothing\nlimits:\n');
  assert.deepEqual([environments, server.host], [['development', 'qa', 'production'], '127.0.0.1']);
});

test('variables expand, limits take units, and the environment comes before the file', async () => {
  const text =
    'server: {port: "${PORT}"}\ndatabase: {url: in-file}\nlimits: {taskTime: 2h, taskLogSize: 2MB, components: 5}';
  const { server, database, limits } = await read(text, { PORT: '81', DATABASE_URL: 'in-env' });
  assert.deepEqual([server.port, database.url], [81, 'in-env']);
  assert.deepEqual([limits.taskTime, limits.taskLogSize, limits.components], [7_200_000, 2 * 1024 * 1024, 5]);
});

test('a variable is a number or a boolean where the setting is one, whatever that is called', async () => {
  const rules = '[{name: near, sameDomain: "${YES}"}]';
  const text = `templates: {globals: {port: "5432"}}\nactionHandlers: {accessRequest: {rules: ${rules}}}`;
  const { templates, access } = await read(text, { YES: 'true' });
  assert.deepEqual([templates.globals.port, access.rules[0].sameDomain], ['5432', true]);
});

test("TEMPORAL_TLS switches TLS on or off, and keeps the file's settings for it", async () => {
  const tlsOf = async (text, TEMPORAL_TLS) => (await read(text, { TEMPORAL_TLS })).temporal.tls;
  assert.deepEqual([await tlsOf('', '1'), await tlsOf('temporal: {tls: true}', 'False')], [true, false]);
  assert.equal((await tlsOf('temporal: {tls: {serverName: inner}}', 'true')).serverNameOverride, 'inner');
  await assert.rejects(tlsOf('', 'maybe'), ({ findings }) => findings[0].message === 'TEMPORAL_TLS is "maybe"');
});

for (const [second, pattern] of [
  ['sever: {}', /sever.*server/],
  ['server: {port: high}', /server\.port/],
  ['retention: {events: 6m}', /a day or more/],
  ['limits: {queryTime: 30d}', /limits\.queryTime.*24 days/],
  ['limits: {taskTime: 5}', /limits\.taskTime.*5m/],
  ['database: {url: "${ABSENT}"}', /ABSENT is not set/],
  ['auth: {oidc: {issuer: "https://a.example", clientId: a, allowedDomains: ["@a.example"]}}', /is no domain/],
  [
    'auth: {oidc: {issuer: "https://login.microsoftonline.com/common/v2.0", clientId: a, fallbackEmailClaim: upn}}',
    /strangers can choose/,
  ],
  ['mcp: {allowedOrigins: ["https://chat.example.com/page"]}', /is no origin/],
  ['outbound: {blockedNetworks: [nonsense]}', /nonsense/],
]) {
  test(`a fault is named with its line: ${second}`, async () => {
    const { findings } = await read(`environments: [dev]\n${second}`).then(assert.fail, (error) => error);
    assert.equal(findings[0].line, 2);
    assert.match(`${findings[0].message} ${findings[0].fix}`, pattern);
  });
}
