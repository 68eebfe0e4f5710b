import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ServeOptions } from '../../adapters-sdk/index.js';
import { parseDuration } from '../../core/quantities.js';
import { type Mask, MASKS } from '../../core/reading/masks.js';
import type * as Shipped from '../../runtime/serveShippedAdapter.js';
import type { Answering } from '../answer.js';
import { portOption, repeated } from '../options.js';
import { untilStopped } from '../untilStopped.js';

type Start<Options> = (shipped: typeof Shipped) => (options: Options) => Promise<Shipped.ShippedAdapter>;

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

export function addAdapterServe(adapter: Command, answer: Answering): void {
  const serve = adapter
    .command('serve')
    .description('run an adapter that ships with Meshwright')
    .addOption(new Option('--token <token>', 'require it as a bearer token').env('ADAPTER_TOKEN'))
    .addOption(portOption())
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .addOption(
      new Option('--database-url <url>', 'for all but s3: the database to work in').env('ADAPTER_DATABASE_URL'),
    )
    .option('--platform-url <url>', "where a guardian reports, in place of Meshwright's public URL");

  /** `flags` are what it should be registered with. */
  function serving<Options extends ServeOptions>(start: Start<Options>, flags = '') {
    return async (_own: unknown, command: Command) => {
      const options = command.optsWithGlobals<Options>();
      if (command.name() !== 's3' && !('databaseUrl' in options)) {
        command.error("error: required option '--database-url <url>' not specified");
      }
      const stopped = untilStopped();
      const { id, url, close } = await start(await import('../../runtime/serveShippedAdapter.js'))(options);
      const header = options.token === undefined ? '' : ' --header "Authorization: Bearer TOKEN"';
      const register = `meshwright adapter add ${id} --url ${url} --env ENV${header}${flags}`;
      answer.give({
        value: { id, status: 'ready', url },
        text: `The adapter is ready at ${url}\nRegister it with: ${register}`,
      });
      await stopped;
      await close();
    };
  }

  serve
    .command('postgres')
    .description('tables, SQL workloads, dbt projects and views')
    .option('--workload-time <duration>', 'how long a workload may run (default: 1h)', seconds)
    .option('--lock-time <duration>', 'how long a deployment waits for one lock (default: 30m)', seconds)
    .option('--count-time <duration>', 'how long a plan may read rows for one count (default: 10s)', seconds)
    .option('--writer <role>', "a role whose right to write to products' tables is no drift; may be repeated", repeated)
    .option('--public-address <host:port>', 'where people reach the database (default: as in its URL)', address)
    .addOption(
      new Option('--public-sslmode <mode>', 'the sslmode for people (default: as in its URL)').choices(SSL_MODES),
    )
    .option('--no-logins', 'make no logins for people, since the company has its own')
    .option('--mask <tag=mask>', 'mask the columns that have a tag, such as PII=hash; may be repeated', tiedMasks)
    .addOption(
      new Option('--dbt <program>', 'the dbt that runs dbt projects (default: from the PATH)').env('MESHWRIGHT_DBT'),
    )
    .option('--dbt-user <uid>', 'run dbt as this user and group, who cannot read the secrets; needs root', userId)
    .option('--dbt-deps', 'let dbt download the packages that a project names in its package-lock.yml')
    .action(serving(({ servePostgres }) => servePostgres));
  serve
    .command('postgres-guardian')
    .description("checks the data of PostgreSQL's ports against their contracts")
    .action(serving(({ serveGuardian }) => serveGuardian, ' --guardian'));
  serve
    .command('opentofu')
    .description('OpenTofu modules, with their states in PostgreSQL')
    .addOption(required('--modules <file>', 'the list of modules that may run', 'ADAPTER_MODULES'))
    .action(serving(({ serveOpenTofu }) => serveOpenTofu, ' --validation async'));
  serve
    .command('s3')
    .description('buckets and prefixes, with access by bucket policy')
    .addOption(required('--endpoint <url>', "the S3 server's URL", 'ADAPTER_S3_ENDPOINT'))
    .addOption(new Option('--region <name>', 'its region').env('ADAPTER_S3_REGION').default('us-east-1'))
    .addOption(required('--access-key-id <id>', 'a key that may manage buckets', 'ADAPTER_S3_ACCESS_KEY_ID'))
    .addOption(required('--secret-access-key <secret>', 'its secret', 'ADAPTER_S3_SECRET_ACCESS_KEY'))
    .addOption(new Option('--session-token <token>', 'for a temporary key').env('ADAPTER_S3_SESSION_TOKEN'))
    .option('--user-principal <pattern>', 'a user in a policy, such as arn:aws:iam::111122223333:user/{name}', pattern)
    .option(
      '--group-principal <pattern>',
      'a group in a policy, such as arn:aws:iam::111122223333:role/{name}',
      pattern,
    )
    .option('--sts-endpoint <url>', 'the token service that issues temporary keys for people')
    .option('--sts-role <arn>', "the role of those keys, which may read the products' buckets")
    .option(
      '--sts-time <duration>',
      'how long such a key lasts at most; a revoke does not end it (default: 15m)',
      seconds,
    )
    .action(serving(({ serveS3 }) => serveS3));
}

function required(flags: string, description: string, variable: string): Option {
  return new Option(flags, description).env(variable).makeOptionMandatory();
}

function seconds(text: string): number {
  const milliseconds = parseDuration(text);
  if (milliseconds === undefined || milliseconds < 1000) throw new InvalidArgumentError('Write it as 30s, 15m or 2h.');
  return Math.round(milliseconds / 1000);
}

function userId(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give the user\'s number, as "id -u NAME" prints it.');
}

function address(text: string): { host: string; port: number } {
  const [, name, bracketed, digits = '5432'] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i.exec(text) ?? [];
  const host = name ?? bracketed;
  const port = Number(digits);
  if (host !== undefined && port >= 1 && port <= 65_535) return { host, port };
  throw new InvalidArgumentError('Write it as HOST:PORT, such as warehouse.example.com:5432.');
}

function tiedMasks(text: string, earlier: { tag: string; mask: Mask }[] = []): { tag: string; mask: Mask }[] {
  const [, tag, name] = /^(.+)=(.*)$/.exec(text) ?? [];
  const mask = MASKS.find((known) => known === name);
  if (tag !== undefined && mask) return [...earlier, { tag, mask }];
  throw new InvalidArgumentError(`Write it as TAG=MASK, with one of: ${MASKS.join(', ')}.`);
}

function pattern(text: string): string {
  if (/^[^{}]*\{(?:name|email)\}[^{}]*$/.test(text)) return text;
  throw new InvalidArgumentError('It must hold {name} or {email}, once.');
}
