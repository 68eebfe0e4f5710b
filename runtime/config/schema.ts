import { type Static, type TProperties, Type } from 'typebox';
import { DEFAULT_BLOCKED_NETWORKS } from '../../clients/http/addressRules.js';
import { TEAM_READS } from '../../core/access/settings.js';
import { defaultLimits } from '../../core/limits.js';
import { HAZARDS } from '../../core/provisioning/protocol.js';
import { closed } from '../../core/schemas.js';
import { AccessRequestSection, Headers, Url } from './readAccess.js';
import { KgmSection } from './readGraph.js';
import { BrandingSection, CustomPagesSection } from './readLook.js';
import { TemporalTls } from './readTemporal.js';
import { ScaffolderSection } from './scaffolderSection.js';

const Text = Type.Optional(Type.String({ minLength: 1 }));
const section = <Properties extends TProperties>(properties: Properties) =>
  Type.Object(properties, { ...closed, default: {} });

/** A size such as `16MB`, a duration such as `5m`, or a count. `readLimits` tells which one each limit takes. */
const Quantity = Type.Optional(Type.Union([Type.String(), Type.Integer({ minimum: 1 })]));

/** It stays open, so that a section copied from Backstage, with keys that we have no use for, still loads. */
const Integration = Type.Object({
  host: Text,
  baseUrl: Text,
  apiBaseUrl: Text,
  username: Text,
  token: Text,
  password: Text,
  appPassword: Text,
  credentials: Type.Optional(Type.Array(Type.Object({ personalAccessToken: Text }))),
});

const Texts = Type.Array(Type.String(), { default: [] });

const Route = (path: string) => Type.String({ pattern: '^/', default: path });
const Plugin = Type.Object(
  {
    url: Url,
    headers: Headers,
    publishPath: Route('/v1/publish'),
    removePath: Route('/v1/remove'),
    aclPath: Route('/v1/acl'),
  },
  closed,
);
const Smtp = Type.Object(
  { url: Type.String({ format: 'uri', pattern: '^smtps?://' }), from: Type.String({ pattern: '@' }) },
  closed,
);
const Webhook = Type.Object(
  { url: Url, secret: Text, format: Type.Enum(['slack', 'teams'], { default: 'slack' }), types: Texts },
  closed,
);

const Oidc = Type.Object(
  {
    issuer: Type.String(),
    clientId: Type.String(),
    clientSecret: Text,
    scope: Type.String({ default: 'openid email profile' }),
    groupsClaim: Type.String({ default: 'groups' }),
    trustEmail: Type.Boolean({ default: false }),
    fallbackEmailClaim: Text,
    allowedDomains: Texts,
    allowedGroups: Texts,
  },
  closed,
);

export const ConfigFile = Type.Object(
  {
    environments: Type.Array(Type.String({ pattern: '^\\w[\\w.-]*$' }), {
      minItems: 1,
      uniqueItems: true,
      default: ['development', 'qa', 'production'],
    }),
    server: section({
      host: Type.String({ default: '127.0.0.1' }),
      publicUrl: Text,
      trustedProxies: Texts,
      port: Type.Optional(Type.Integer({ minimum: 0, maximum: 65_535 })),
    }),
    auth: section({
      oidc: Type.Optional(Oidc),
      administrators: Texts,
      defaultRole: Type.String({ default: 'consumer' }),
      sessionTime: Type.String({ default: '12h' }),
      domainOwnersReachSubdomains: Type.Boolean({ default: false }),
    }),
    mcp: section({ allowedOrigins: Texts, privateClientOrigins: Texts }),
    backend: section({
      auth: section({ keys: Type.Array(Type.Object({ secret: Type.String() }, closed), { default: [] }) }),
    }),
    approvals: section({ environments: Texts, hazards: Type.Array(Type.Enum(HAZARDS), { default: [] }) }),
    governance: section({
      allowAnonymous: Type.Boolean({ default: false }),
      anonymousMay: Type.Array(Type.Enum(['read', 'evaluate', 'report']), { default: [] }),
      promptEngine: Type.Optional(Url),
      credentials: Type.Array(Type.Object({ url: Url, headers: Headers }, closed), { default: [] }),
    }),
    access: section({
      teamReads: Type.Optional(Type.Enum(TEAM_READS)),
      logins: section({
        enabled: Type.Boolean({ default: true }),
        ttl: Type.String({ default: '12h' }),
        maxTtl: Type.String({ default: '7d' }),
        serviceMaxTtl: Type.String({ default: '90d' }),
      }),
    }),
    actionHandlers: section({ accessRequest: AccessRequestSection }),
    drift: section({ schedule: Type.String({ default: '24h' }) }),
    contracts: section({ staleAfter: Type.String({ default: '25h' }) }),
    lineage: section({
      personalTags: Type.Array(Type.String(), {
        default: ['PII', 'personal', 'personal-data', 'PersonalData', 'GDPR'],
      }),
      clearedTags: Type.Array(Type.String(), { default: ['anonymous', 'PII.None'] }),
    }),
    kgm: KgmSection,
    marketplace: section({ plugins: Type.Array(Plugin, { default: [] }) }),
    openLineage: section({
      backends: Type.Array(Type.Object({ url: Url, headers: Headers }, closed), { default: [] }),
    }),
    notifications: section({ smtp: Type.Optional(Smtp), webhooks: Type.Array(Webhook, { default: [] }) }),
    branding: BrandingSection,
    mesh: section({ customPages: CustomPagesSection, builder: section({ scaffolder: ScaffolderSection }) }),
    database: section({
      url: Text,
      poolSize: Type.Integer({ minimum: 2, default: 10 }),
      requestPoolSize: Type.Optional(Type.Integer({ minimum: 2 })),
    }),
    temporal: section({
      address: Text,
      namespace: Text,
      uiUrl: Text,
      apiKey: Text,
      tls: Type.Optional(TemporalTls),
    }),
    integrations: Type.Record(Type.String(), Type.Array(Integration), { default: {} }),
    publishing: section({
      host: Text,
      owner: Text,
      owners: Type.Record(Type.String(), Type.String(), { default: {} }),
      allowed: Type.Optional(Type.Array(Type.String(), { minItems: 1 })),
    }),
    templates: section({ globals: Type.Record(Type.String(), Type.String(), { default: {} }) }),
    catalog: section({ syncInterval: Type.String({ default: '5m' }), webhookSecret: Text }),
    practiceShaper: section({ migration: section({ defaultDomainTypeRef: Text }) }),
    shaper: section({ allowAnonymous: Type.Boolean({ default: false }) }),
    releases: section({ promoteInOrder: Type.Boolean({ default: false }) }),
    programs: section({ postgres: Text, temporal: Text, cue: Text }),
    outbound: section({ blockedNetworks: Type.Array(Type.String(), { default: DEFAULT_BLOCKED_NETWORKS }) }),
    retention: section({
      logs: Text,
      runs: Type.String({ default: '90d' }),
      results: Text,
      notifications: Text,
      events: Text,
      plans: Text,
    }),
    telemetry: section({
      otlpUrl: Type.Optional(Url),
      logRequests: Type.Boolean({ default: false }),
      allowAnonymous: Type.Boolean({ default: false }),
    }),
    log: section({
      level: Type.Enum(['debug', 'info', 'warn', 'error'], { default: 'info' }),
      format: Type.Optional(Type.Enum(['json', 'text'])),
    }),
    limits: section(Object.fromEntries(Object.keys(defaultLimits).map((name) => [name, Quantity]))),
  },
  closed,
);
export type ConfigFile = Static<typeof ConfigFile>;
