import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram } from '../../clients/programs/findProgram.js';
import { freePort } from '../../runtime/local/keptPort.js';
import { postgresUser } from '../../runtime/local/postgresUser.js';
import { eventually, newFolder } from './backends.js';

/** A real Gitea on loopback, which calls nothing outside. It has the user `robot` and the organisation `acme`. */
export async function startGitea(t) {
  const program = await findProgram('gitea');
  const folder = newFolder();
  const port = await freePort();
  const config = join(folder, 'app.ini');
  const sections = {
    server: `HTTP_ADDR=127.0.0.1\nHTTP_PORT=${port}\nROOT_URL=http://127.0.0.1:${port}/\nOFFLINE_MODE=true\nDISABLE_SSH=true`,
    database: `DB_TYPE=sqlite3\nPATH=${folder}/gitea.db\nSQLITE_JOURNAL_MODE=WAL`,
    security: 'INSTALL_LOCK=true\nPASSWORD_HASH_ALGO=pbkdf2$100$20',
    'cron.update_checker': 'ENABLED=false',
    picture: 'DISABLE_GRAVATAR=true\nENABLE_FEDERATED_AVATAR=false',
    actions: 'ENABLED=false',
    log: 'LEVEL=error',
  };
  writeFileSync(
    config,
    Object.entries(sections)
      .map(([name, lines]) => `[${name}]\n${lines}\n`)
      .join(''),
  );
  // Like PostgreSQL, it does not run as root.
  const user = await postgresUser(folder, program);
  if (user) for (const path of [folder, config]) chownSync(path, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, HOME: folder, GITEA_WORK_DIR: folder } };

  const server = spawn(program, ['web', '--config', config], { ...options, stdio: 'ignore' });
  const exited = once(server, 'exit');
  t.after(() => (server.kill('SIGKILL'), exited));
  const address = `127.0.0.1:${port}`;
  const password = 'gitea-hunter2';
  await eventually(
    () =>
      fetch(`http://${address}/api/healthz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    'Gitea',
  );
  const account = [
    '--username',
    'robot',
    '--password',
    password,
    '--email',
    'robot@example.com',
    '--must-change-password=false',
  ];
  await promisify(execFile)(program, ['admin', 'user', 'create', '--config', config, ...account], options);

  async function call(method, path, body?) {
    const headers = { authorization: `Basic ${btoa(`robot:${password}`)}`, 'content-type': 'application/json' };
    const response = await fetch(`http://${address}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }
  await call('POST', '/orgs', { username: 'acme' });
  const token = (await call('POST', '/users/robot/tokens', { name: 'test', scopes: ['all'] })).body.sha1;
  return { address, token, call };
}
