import type { Static } from 'typebox';
import { blocks } from '../../clients/http/addressRules.js';
import type { ReadingSettings } from '../../core/access/settings.js';
import { parseRef } from '../../core/catalog/refs.js';
import { checkSchema } from '../../core/checkSchema.js';
import { SetupError } from '../../core/errors.js';
import { type Finding, hasErrors, type Path, placed } from '../../core/findings.js';
import { isSchedule } from '../../core/governance/rules.js';
import { defaultLimits, type Limits } from '../../core/limits.js';
import { parseDuration, parseSize } from '../../core/quantities.js';
import { toPlain } from '../../core/yaml/data.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import type { Settings } from '../../services/context.js';
import { readTextFile } from '../../sources/readTextFile.js';
import { readAccess } from './readAccess.js';
import { type Complain, readAuth, readMcp } from './readAuth.js';
import { readGraph } from './readGraph.js';
import { readBranding, readCustomPages } from './readLook.js';
import { readTemporal, type TemporalSettings } from './readTemporal.js';
import { ConfigFile } from './schema.js';

const DAY = 86_400_000;

/** The file's sections, with those that services read in the form in which they read them. */
export type Config = Omit<ConfigFile, keyof Settings | 'temporal'> &
  Omit<Settings, 'git' | 'ownUrl'> & { temporal: TemporalSettings };

interface SchemaNode {
  type?: string;
  anyOf?: SchemaNode[];
  items?: SchemaNode;
  properties?: Partial<Record<string, SchemaNode>>;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 24 * 86_400_000;

/** Reads the configuration, in which the environment's DATABASE_URL and TEMPORAL_* come before the file. */
export async function readConfig(file: string | undefined, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  const { documents, findings } = readYaml(file === undefined ? '' : await readTextFile(file), { file });
  const [document, second] = documents;
  const complain: Complain = (path, message, fix) => {
    findings.push({ severity: 'error', code: 'config.invalid', path, message, fix, ...document?.locate(path) });
  };
  if (second) complain([], 'The file holds several documents', 'Join them into one.');

  const result = checkSchema(ConfigFile, expand(toPlain(document?.value ?? {}), [], { env, complain }));
  if (!result.ok) throw refusal([...findings, ...placed(result.findings, document?.locate ?? (() => ({})))]);
  const { database, outbound, ...rest } = result.value;
  const limits = readLimits(rest.limits, complain);
  const server = { ...rest.server, publicUrl: env.MESHWRIGHT_PUBLIC_URL || rest.server.publicUrl };
  const auth = readAuth({ ...result.value, server }, complain);
  const mcp = readMcp(rest.mcp, complain);
  const catalog = readCatalog(result.value, complain);
  const access = {
    ...readAccess(rest.actionHandlers.accessRequest, auth.serverKeys.length > 0, complain),
    ...readReading(rest.access, complain),
  };
  const branding = await readBranding(rest.branding, file, complain);
  const customPages = readCustomPages(rest.mesh.customPages, complain);
  const graph = readGraph(rest.kgm, file, complain);
  const temporal = await readTemporal(rest.temporal, { file, env, complain });
  const staleAfter = readDuration(rest.contracts.staleAfter, ['contracts', 'staleAfter'], complain);
  const retention = Object.fromEntries(
    Object.entries(rest.retention).map(([name, text]) => [name, readDuration(text, ['retention', name], complain)]),
  );
  for (const name of ['events', 'plans']) {
    // Work that is under way reads them, and 6m is easily taken for months.
    if ((retention[name] ?? DAY) < DAY)
      complain(['retention', name], 'It must be a day or more', 'Write it like 365d.');
  }
  const { schedule } = rest.drift;
  if (schedule !== 'off' && !isSchedule(schedule))
    complain(['drift', 'schedule'], `"${schedule}" is no schedule`, 'Write it like 6h, like "0 6 * * 1-5", or as off.');
  for (const [index, network] of outbound.blockedNetworks.entries()) {
    try {
      blocks([network]);
    } catch {
      complain(['outbound', 'blockedNetworks', index], `"${network}" is no network`, 'Write it like 10.0.0.0/8.');
    }
  }
  if (hasErrors(findings)) throw refusal(findings);

  return {
    ...rest,
    outbound,
    limits,
    catalog,
    auth,
    mcp,
    access,
    branding,
    customPages,
    graph,
    forms: rest.mesh.builder.scaffolder,
    contracts: { staleAfter },
    database: { ...database, url: env.DATABASE_URL || database.url },
    retention,
    temporal,
  };
}

function refusal(findings: Finding[]): SetupError {
  return new SetupError('The configuration is not valid', { findings });
}

/** Replaces each `${NAME}`, and drops settings that were left empty. */
function expand(value: unknown, path: Path, tools: { env: NodeJS.ProcessEnv; complain: Complain }): unknown {
  if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index], tools));
  if (typeof value === 'object' && value !== null) {
    const entries = Object.entries(value).filter(([, item]) => item !== null);
    return Object.fromEntries(entries.map(([key, item]) => [key, expand(item, [...path, key], tools)]));
  }
  if (typeof value !== 'string') return value;

  const text = value.replaceAll(/\$\{(\w+)\}/g, (match, name: string) => {
    if (tools.env[name] === undefined) tools.complain(path, `The variable ${name} is not set`, `Export ${name}.`);
    return tools.env[name] ?? match;
  });
  const isLiteral = takesLiteral(path) && /^(?:[1-9]\d*|0|true|false)$/.test(text);
  return isLiteral ? JSON.parse(text) : text;
}

/** Whether the setting is a number or a boolean, as which a variable that stands for it must then be read. */
function takesLiteral(path: Path): boolean {
  const setting = path.reduce<SchemaNode | undefined>(
    (node, key) => (typeof key === 'number' ? node?.items : node?.properties?.[key]),
    ConfigFile as SchemaNode,
  );
  const types = (setting?.anyOf ?? [setting]).map((it) => it?.type);
  return !types.includes('string') && (types.includes('integer') || types.includes('boolean'));
}

function readCatalog({ catalog, practiceShaper, releases }: ConfigFile, complain: Complain): Config['catalog'] {
  const syncInterval = parseDuration(catalog.syncInterval) ?? 0;
  if (syncInterval === 0)
    complain(['catalog', 'syncInterval'], `"${catalog.syncInterval}" is no duration`, 'Write it like 5m.');
  const defaultDomainType = parseRef(practiceShaper.migration.defaultDomainTypeRef ?? '', { kind: 'domaintype' });
  return { ...catalog, ...releases, syncInterval, defaultDomainType };
}

function readDuration(text: string, path: Path, complain: Complain): number {
  const duration = parseDuration(text) ?? 0;
  if (duration < 1000) complain(path, `"${text}" is no duration`, 'Write it like 25h or 90d.');
  return duration;
}

function readReading({ teamReads, logins }: Static<typeof ConfigFile>['access'], complain: Complain): ReadingSettings {
  const time = (name: 'ttl' | 'maxTtl' | 'serviceMaxTtl') =>
    readDuration(logins[name], ['access', 'logins', name], complain);
  return {
    teamReads,
    logins: { enabled: logins.enabled, ttl: time('ttl'), maxTtl: time('maxTtl'), serviceMaxTtl: time('serviceMaxTtl') },
  };
}

function readLimits(given: Record<string, string | number | undefined>, complain: Complain): Limits {
  const limits: Record<string, number> = {};
  for (const [name, value] of Object.entries(given)) {
    const [amount, example] = quantityOf(name, String(value));
    if (amount && name.endsWith('Time') && name !== 'taskTime' && amount > LONGEST_TIMER)
      complain(['limits', name], `limits.${name} cannot be longer than 24 days`, `Write it like ${example}.`);
    else if (amount) limits[name] = amount;
    else complain(['limits', name], `"${String(value)}" is no value for limits.${name}`, `Write it like ${example}.`);
  }
  return { ...defaultLimits, ...limits };
}

function quantityOf(name: string, text: string): [amount: number | undefined, example: string] {
  const plain = /^\d+$/.test(text) ? Number(text) : undefined;
  if (name.endsWith('Time')) return [parseDuration(text), '30s, 5m or 24h'];
  if (name !== 'pageSize' && /Size|Bytes/.test(name)) return [plain ?? parseSize(text), '512kB or 16MB'];
  return [plain, '1000'];
}
