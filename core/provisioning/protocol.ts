/** The bodies of Witboost's tech adapter protocol, version 2.5.0, as we send them from the client and from the SDK. */
import type { Mapping } from '../yaml/data.js';

export type LogLevel = 'DEBUG' | 'INFO' | 'WARNING' | 'ERROR';

export interface AdapterLog {
  timestamp: string;
  level: LogLevel;
  message: string;
  phase?: string;
}

/** What an adapter says about a component that it has provisioned. */
export interface Info extends Mapping {
  publicInfo: Mapping;
  privateInfo: Mapping;
}

/** An error as the coordinator and adapters word it for users. */
export interface CoordinatorError {
  /** Such as `COR_PROV_VAL_1`, or `SP_ERROR` for what an adapter reported. */
  code: string;
  userMessage: string;
  /** The field at fault, in dotted form. */
  inputErrorField?: string;
  moreInfo: { problems: string[]; solutions: string[] };
}

/** What a plan does with a component. */
export const ACTIONS = ['create', 'update', 'replace', 'remove', 'unchanged'] as const;
export type Action = (typeof ACTIONS)[number];

/** What a statement may cost, the gravest first. This and what follows are our additions to the protocol. */
export const HAZARDS = [
  'destroys-data',
  'breaks-dependents',
  'blocks-readers',
  'blocks-writers',
  'rewrites-table',
] as const;
export type Hazard = (typeof HAZARDS)[number];

/** The headers of a validation: the id of its plan, and what that plan does with the component. */
export const PLAN_HEADER = 'meshwright-plan';
export const ACTION_HEADER = 'meshwright-action';

/** The calls and fields that we have added. An adapter names those that a component has. */
export const ADDITIONS = ['preview', 'people', 'masks', 'connect', 'query', 'run'] as const;
export type Addition = (typeof ADDITIONS)[number];
