import type { Static, TSchema } from 'typebox';
import type { Lineage } from '../core/lineage/protocol.js';
import type { Action, Hazard } from '../core/provisioning/protocol.js';
import type { Credentials, Person, QueryResult } from '../core/reading/protocol.js';
import type { RunCheck, RunOutcome, TableRows } from '../core/runs/protocol.js';

export type { Credentials, Hazard, Person, QueryResult, RunCheck, RunOutcome, TableRows };

export type Fields = Record<string, unknown>;

/** A component or the product, with all that the descriptor says about it. */
export interface Component extends Fields {
  id: string;
  name: string;
  /** What its own adapter returned. Dependencies have it. */
  info?: Outputs;
}

export interface Outputs {
  /** Shown to users. */
  publicInfo?: Fields;
  /** Given to the adapters of dependent components, and to nobody else. */
  privateInfo?: Fields;
  /** From `provision`: how the workload's job went, if it was done. */
  run?: RunOutcome;
  /** From `provision`: another tool runs this workload, so this was no run, and `run` is never to be called for it. */
  runsElsewhere?: boolean;
  /** From `provision`: which columns the component makes, and from which. Without it, that is unknown. */
  lineage?: Lineage;
}

/** One run of a workload. */
export interface RunTerms {
  /** A UUID, the same in each attempt. If that run has committed, give its outcome again and do nothing else. */
  id: string;
  /** The time whose data is wanted: `from` is in it, and `to` is not. */
  window: { from: Date; to: Date };
  /** Whether to check the product's contracts first, and publish nothing that breaks them. */
  audit: boolean;
}

export type Log = Record<'debug' | 'info' | 'warn' | 'error', (message: string) => void>;

interface Tools {
  /** What is logged reaches the user. */
  log: Log;
  /** Aborts when the deployment or the run is cancelled, or the adapter stops. */
  signal: AbortSignal;
}

/** A schema for `specific` by `useCaseTemplateId`. The key `*` stands for all others. */
type Schemas = Record<string, TSchema>;

/** Testing `template` narrows `specific`. */
type Specific<S extends Schemas> = { [Id in keyof S]: { template: Id; specific: Static<S[Id]> } }[keyof S];

export type ComponentRequest<S extends Schemas = Schemas> = Specific<S> &
  Tools & {
    operation: 'validate' | 'provision' | 'unprovision' | 'updateAcl' | 'drift';
    component: Component;
    product: Component;
    environment: string | undefined;
    /** The components in its `dependsOn`. */
    dependencies: Component[];
    /** The component as earlier deployments left it. */
    previous: Component | undefined;
    /** The whole product as earlier deployments left it. Of validations, only those of a drift's redeploy have it. */
    previousProduct?: Component | undefined;
    /** Whether the user has allowed data to be deleted. */
    removeData: boolean;
    /** Whether the user has seen that access has drifted, and wants grants that were made by hand taken away. */
    mendAccess?: boolean;
    /** Whether the plan is the redeploy of a drift. */
    mendDrift?: boolean;
    /** Whether the plan returns to an earlier deployment, so that what has happened since is to be undone. */
    rollback?: boolean;
    /** In a validation: the same for all components of one plan, so that work on the whole product can be shared. */
    planId?: string;
    /** In a validation: what the plan does with the component. */
    action?: Action;
    /** In the preview of a removal: the ids of all components that the plan removes through this adapter. */
    removing?: string[];
    /**
     * In `provision` and `unprovision`, if the component was previewed: all `drops` and broken `dependents` that this
     * adapter named in the plan. Refuse to drop anything else.
     */
    reviewed?: { drops: string[] };
    /** For a handler with `run`: the run that `provision` is to do. There is none if `trigger.onDeploy` is false. */
    run?: RunTerms;
  };

/** `product` is the whole product as it is deployed now. Its `operation` is `provision`. */
export type RunRequest<S extends Schemas = Schemas> = ComponentRequest<S> & {
  run: RunTerms;
  /** What `provision` returned. */
  outputs: Outputs;
};

export type AccessRequest<S extends Schemas = Schemas> = ComponentRequest<S> & {
  /** Everybody who should have access, such as `group:analysts`. Whoever is missing loses it. */
  identities: string[];
  /** What `provision` returned. */
  outputs: Outputs;
  /** The answers of the access request's form. */
  fields: Fields;
  /**
   * For a handler with `masks`, `connect` or `query`: every user and service who may read, with groups expanded.
   * Whoever is missing loses access, and their open connections. It is undefined if the caller does not say.
   */
  people?: Person[] | undefined;
  /** Those of `identities` who see masked columns as they are. */
  unmasked?: string[] | undefined;
};

/** About a port as it was last deployed. Its `operation` is `updateAcl`, which stands for all that concerns access. */
type ReadingRequest<S extends Schemas> = ComponentRequest<S> & {
  /** What `provision` returned. */
  outputs: Outputs;
};

/** Names one login. The caller chooses `loginId`, so that it can end a login whose making it never heard of. */
export interface LoginRef {
  /** Such as `user:kim` or `service:reports`, as `people` has it. */
  identity: string;
  /** A UUID. */
  loginId: string;
}

export type ConnectRequest<S extends Schemas = Schemas> = ReadingRequest<S> &
  LoginRef & {
    expiresAt: Date;
  };

export type QueryRequest<S extends Schemas = Schemas> = ReadingRequest<S> & {
  /** Who asks, as `people` has it. */
  identity: string;
  sql: string;
  /** Stop reading at `rows` or at about `bytes`, and give up after `milliseconds`. */
  limits: { rows: number; bytes: number; milliseconds: number };
};

/** `component` and `specific` are as they were last deployed. */
export type DriftRequest<S extends Schemas = Schemas> = ComponentRequest<S> & {
  /** Everybody who should have access. It is undefined if the caller does not say, and access is then not compared. */
  identities: string[] | undefined;
  /** What `provision` returned. */
  outputs: Outputs;
};

/** What is missing has no `found`, and what is unexpected has no `expected`. Users see both, so leave secrets out. */
export interface Difference {
  /** Such as `['columns', 'total', 'dataType']`. Access is under `['grants', IDENTITY]`. */
  path: (string | number)[];
  expected?: unknown;
  found?: unknown;
}

export type Drift =
  /** No differences means "in sync". `updates`, as `reverse` returns them, would make the component say what is there. */
  | { differences: Difference[]; updates?: Fields }
  /** Why the handler cannot tell. */
  | { unknown: string };

export interface ReverseRequest<Params = unknown> extends Tools {
  useCaseTemplateId: string;
  environment: string;
  params: Params;
  catalogInfo: Fields;
}

/** Something of somebody else's that relies on what a statement changes. */
export interface Dependent {
  /** Such as `view bi.report`. */
  name: string;
  /** The engine's role that owns it, for display. */
  owner: string;
  /** Whom to tell if it breaks: `user:x`, `group:y` or the id of a product. */
  notify?: string[];
  /** If false, it goes on working. If true, it is dropped, and the plan needs an acknowledgement. */
  breaks: boolean;
  /** What makes it again, such as its `CREATE VIEW`. If it breaks, this is sent to those in `notify`. */
  definition?: string;
}

/** One statement that would run. */
export interface PreviewStep {
  statement: string;
  hazards: Hazard[];
  note?: string;
  /** What it works on. `rows` is an estimate. */
  table?: { name: string; rows?: number; bytes?: number };
  /** How many live rows would break this constraint or conversion. */
  violations?: number;
  /** The names of what goes for good, such as `column customer.mail` or `view bi.report`. */
  drops?: string[];
  dependents?: Dependent[];
}

/** What provisioning or removal would do, in the words of the tool behind the adapter. */
export interface Preview {
  /** One line, such as `2 to add, 1 to change`. */
  summary: string;
  /** Shown as it is, in a fixed-width font. */
  text?: string;
  /** In the order in which they would run. An empty list says that nothing would; no list, that it is not known. */
  steps?: PreviewStep[];
  warnings?: Problem[];
  /** They make the plan invalid, which still shows its steps. */
  errors?: Problem[];
  /** What `provision` would report. */
  lineage?: Lineage;
}

export type Problem = string | { message: string; field?: string; solution?: string };

// A handler with nothing to say simply ends, and only `void` allows that.
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type
type Gives<Value> = Value | void | Promise<Value | void>;

export interface HandlerDefinition<S extends Schemas = Schemas, Params extends TSchema = TSchema> {
  /** Such as `storage`, `workload` or `outputport`, in any case. The product itself is `system`, and `*` is all others. */
  kind: string;
  /** Without it, any `specific` passes. */
  specific?: S;
  /** Returns what is wrong. It also runs before `provision` and `unprovision`. */
  validate?: (request: ComponentRequest<S>) => Gives<Problem[]>;
  /** Runs for a plan, once `validate` has passed, and changes nothing. Throwing makes the plan invalid. */
  preview?: (request: ComponentRequest<S>) => Gives<Preview>;
  /** As `preview`, for a plan that removes the component. The request's `operation` is `unprovision`. */
  previewRemoval?: (request: ComponentRequest<S>) => Gives<Preview>;
  /** Like all handlers, it must be safe to repeat. */
  provision?: (request: ComponentRequest<S>) => Gives<Outputs>;
  unprovision?: (request: ComponentRequest<S>) => Gives<Outputs>;
  updateAcl?: (request: AccessRequest<S>) => Gives<Outputs>;
  /** Says that it enforces a column's `mask`. `provision` then lists them in `publicInfo.masks`, by column. */
  masks?: boolean;
  /** Makes a login that reaches what `people` says of its identity, now and later. Store its password nowhere. */
  connect?: (request: ConnectRequest<S>) => Credentials | Promise<Credentials>;
  /** Ends a login and its connections, if it exists. Its port may be gone by then. */
  disconnect?: (request: LoginRef & Tools) => Gives<undefined>;
  /** Runs read-only SQL with the rights of the identity, which the engine must enforce. */
  query?: (request: QueryRequest<S>) => QueryResult | Promise<QueryResult>;
  /** Does the workload's job once. A throw is tried again, and a batch that is `withheld` is not. */
  run?: (request: RunRequest<S>) => Gives<RunOutcome>;
  /** Compares what was deployed with what is there, and changes nothing. */
  drift?: (request: DriftRequest<S>) => Drift | Promise<Drift>;
  reverse?: {
    params: Params;
    /** Returns the updates to the component's catalog-info, by dotted path. */
    run: (request: ReverseRequest<Static<Params>>) => Fields | Promise<Fields>;
  };
}

export type Handler = HandlerDefinition;

/** Gives the functions of a handler the types of its schemas. */
export function defineHandler<S extends Schemas, Params extends TSchema>(
  definition: HandlerDefinition<S, Params>,
): Handler {
  return definition as unknown as Handler;
}

/** An entry of `publicInfo` in the form that marketplaces display. */
export function infoEntry(label: string, value: string, href?: string): Fields {
  return { type: 'string', label, value, ...(href !== undefined && { href }) };
}
