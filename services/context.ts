import type { Logger } from 'pino';
import type { GitSettings } from '../clients/git/runGit.js';
import type { HttpClient } from '../clients/http/createHttpClient.js';
import type { Smtp } from '../clients/mail/sendMail.js';
import type { OidcSettings } from '../clients/oidc/createOidcClient.js';
import type { AccessSettings } from '../core/access/settings.js';
import type { Microservice } from '../core/forms/schemas.js';
import type { GraphSettings } from '../core/graph/settings.js';
import type { AdmissionRules } from '../core/identity/admission.js';
import type { Jobs } from '../core/jobs.js';
import type { Limits } from '../core/limits.js';
import type { TagSettings } from '../core/lineage/findUntaggedColumns.js';
import type { Hazard } from '../core/provisioning/protocol.js';
import type { ConfiguredPage } from '../core/views/customPages.js';
import type { DeploymentUnit, Product, Task, TechAdapter } from '../prisma/client/client.js';
import type { CueEngine } from '../sources/governance/openCueEngine.js';
import type { Database } from './database/connect.js';
import type { Leases } from './database/leases.js';
import type { Wakeups } from './events/wakeups.js';
import type { Graph } from './graph/query/openGraph.js';
import type { Keyring } from './secrets/keyring.js';

export interface Settings {
  /** What links to us begin with: `server.publicUrl`, or else the address that this process serves, if it does. */
  ownUrl: string;
  access: AccessSettings;
  contracts: { staleAfter: number };
  /** A duration, cron, or `off`. */
  drift: { schedule: string };
  /** `globals` can be read by every expression of a template. */
  templates: { globals: Record<string, string> };
  marketplace: {
    plugins: (Record<'url' | 'publishPath' | 'removePath' | 'aclPath', string> & { headers: Record<string, string> })[];
  };
  /** Who is sent each run as OpenLineage events. */
  openLineage: { backends: { url: string; headers: Record<string, string> }[] };
  notifications: {
    smtp?: Smtp;
    webhooks: { url: string; secret?: string; format: 'slack' | 'teams'; types: string[] }[];
  };
  /** For how long each is kept. Without it, for ever. */
  retention: Partial<Record<'logs' | 'runs' | 'results' | 'notifications' | 'events' | 'plans', number>>;
  telemetry: { otlpUrl?: string; logRequests: boolean; allowAnonymous: boolean };
  branding: { name: string; color?: string; logo?: { type: string; bytes: Buffer } };
  customPages: ConfiguredPage[];
  graph: GraphSettings;
  forms: { microserviceConfiguration: Microservice[]; allowedOrigins: string[] };
  environments: string[];
  limits: Limits;
  git: GitSettings;
  approvals: { environments: string[]; hazards: Hazard[] };
  lineage: TagSettings;
  shaper: { allowAnonymous: boolean };
  governance: {
    /** Stands for all of `anonymousMay`. */
    allowAnonymous: boolean;
    anonymousMay: ('read' | 'evaluate' | 'report')[];
    promptEngine?: string;
    /** Headers for the engines and resolvers at or below a URL. */
    credentials: { url: string; headers: Record<string, string> }[];
  };
  auth: {
    oidc?: OidcSettings & AdmissionRules;
    /** The origin at which people reach us. Without it, each request's own. */
    publicUrl?: string;
    sessionTime: number;
    /** What everybody who signs in has, or `none`. */
    defaultRole: string;
    administrators: string[];
    domainOwnersReachSubdomains: boolean;
    serverKeys: Uint8Array[];
    demoAccounts: { ref: string; name: string }[];
  };
  mcp: {
    /** The web pages whose scripts may call MCP. */
    allowedOrigins: string[];
    /** Where a client's metadata is fetched from although that is no public https address. */
    privateClientOrigins: string[];
  };
  catalog: { syncInterval: number; webhookSecret?: string; defaultDomainType?: string; promoteInOrder: boolean };
}

/** What a subject announces to those above it. They react at once, in the caller's transaction if one is open. */
export interface Announcements {
  /** The unit's components have changed. Announced under its lock. */
  liveChanged: (context: Context, change: LiveChange) => Promise<void>;
  /** A task is about to call the adapter of a component that has an access list. Announced while that list is held. */
  taskCalling: (
    context: Context,
    task: Task,
    call: { aclId: string; adapter: TechAdapter; signal?: AbortSignal },
  ) => Promise<void>;
  /** Policies have been run on one unit, or on all. */
  policiesRan: (context: Context, unitId?: string) => Promise<void>;
}

export interface LiveChange {
  /** The unit as it was before. */
  unit: DeploymentUnit & { product: Product };
  /** The descriptor of what is deployed now. */
  liveHash: string | null;
  succeeded: boolean;
  actor: string;
}

/** Everything that a use case may touch. `runtime/` makes one for each process. */
export interface Context {
  db: Database;
  jobs: Jobs;
  announce: Announcements;
  keyring: Keyring;
  http: HttpClient;
  cue: CueEngine;
  graph: Graph;
  leases: Leases;
  wakeups: Wakeups;
  log: Logger;
  settings: Settings;
  /** Runs `work` in one transaction, or in the one that is open. Jobs that it starts wait for the commit, which a lost lease forbids. */
  atomically: <Result>(work: (context: Context) => Promise<Result>) => Promise<Result>;
}
