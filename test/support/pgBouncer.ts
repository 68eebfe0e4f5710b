import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../runtime/local/keptPort.js';
import { postgresUser } from '../../runtime/local/postgresUser.js';
import { eventually, newFolder, sql } from './backends.js';

const DEBIAN = '/usr/sbin/pgbouncer';

/** Unpacks Debian's package, since installing it would start a service. */
function unpack(folder) {
  spawnSync('apt-get', ['download', 'pgbouncer', 'libc-ares2', 'libevent-2.1-7'], { cwd: folder });
  spawnSync('sh', ['-c', 'for file in *.deb; do dpkg -x "$file" .; done'], { cwd: folder });
  return join(folder, DEBIAN);
}

/** A real PgBouncer in front of a database. It gives the URL for each mode, or nothing if the program cannot be had. */
export async function startPgBouncer(t, databaseUrl) {
  const folder = newFolder();
  const program = process.env.PGBOUNCER ?? (existsSync(DEBIAN) ? DEBIAN : unpack(folder));
  if (!existsSync(program)) return undefined;
  const { hostname, port, pathname, username, password } = new URL(databaseUrl);
  const ownPort = await freePort();
  const target = `host=${hostname} port=${port} dbname=${pathname.slice(1)} user=${username} password=${password}`;
  const lines = [
    '[databases]',
    ...['session', 'transaction', 'statement'].map((mode) => `${mode} = ${target} pool_mode=${mode}`),
    '[pgbouncer]',
    ...['listen_addr = 127.0.0.1', `listen_port = ${ownPort}`, 'unix_socket_dir =', 'auth_type = any'],
    'default_pool_size = 30',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), lines.join('\n'));

  const libraries = ['x86_64', 'aarch64'].map((kind) => join(folder, `usr/lib/${kind}-linux-gnu`));
  const options = { ...(await postgresUser(folder, program)), env: { LD_LIBRARY_PATH: libraries.join(':') } };
  const server = spawn(program, [join(folder, 'pgbouncer.ini')], { ...options, stdio: 'ignore' });
  const exited = once(server, 'exit');
  t.after(() => (server.kill('SIGKILL'), exited));
  const urlIn = (mode) => `postgresql://${username}@127.0.0.1:${ownPort}/${mode}`;
  await eventually(() => sql(urlIn('session'), 'SELECT 1').catch(() => false), 'PgBouncer');
  return urlIn;
}
