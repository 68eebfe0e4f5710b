/** Turns each request into work for a run. What is wrong with the request itself is thrown at once. */
import type { IncomingHttpHeaders } from 'node:http';
import { ACTION_HEADER, ACTIONS, type Addition, ADDITIONS, PLAN_HEADER } from '../core/provisioning/protocol.js';
import { keyOf } from '../core/urn.js';
import { type Mapping, textOf, toPlain, valueAt } from '../core/yaml/data.js';
import { readJson } from '../core/yaml/json.js';
import { AdapterError, Unimplemented } from './AdapterError.js';
import { checked } from './checked.js';
import type { ComponentRequest, Handler, Outputs, Problem } from './handler.js';
import {
  AclBody,
  DriftBody,
  handlerFor,
  nounOf,
  ProvisioningBody,
  readRequest,
  ReverseBody,
  RunBody,
} from './readRequest.js';
import { completed, driftBody, errorBody } from './replies.js';
import { answerWithRun, termsOf } from './runOrders.js';
import type { Work } from './runs.js';

export interface Operation {
  work: Work;
  /** Operations with the same lane take turns. */
  lane?: string;
}

/** The author's validation said no. */
export class Invalid extends AdapterError {}

export function validation(
  handlers: readonly Handler[],
  { body, headers }: { body: unknown; headers: IncomingHttpHeaders },
): Work {
  const planId = headers[PLAN_HEADER]?.toString();
  const action = ACTIONS.find((known) => known === headers[ACTION_HEADER]);

  return async (tools) => {
    let additions: string[] | undefined;
    try {
      const given = checked(ProvisioningBody, body);
      const { handler, request } = readRequest(handlers, given);
      additions = additionsOf(handler);
      const isRemoval = given.operation === 'unprovision';
      const argument = request({ ...tools, planId, action, operation: isRemoval ? 'unprovision' : 'validate' });
      await validate(handler, argument);

      const preview = await (isRemoval ? handler.previewRemoval?.(argument) : handler.preview?.(argument));
      const objection = objectionTo(handler, preview?.errors ?? []);
      return { valid: !objection, error: objection && errorBody(objection), preview, additions };
    } catch (error) {
      if (error instanceof AdapterError) return { valid: false, error: errorBody(error), additions };
      throw error;
    }
  };
}

export function provisioning(
  handlers: readonly Handler[],
  body: unknown,
  operation: 'provision' | 'unprovision',
): Operation {
  const { handler, identity, request } = readRequest(handlers, checked(ProvisioningBody, body));
  const act = handler[operation] ?? notSupported(operation, handler);
  return {
    lane: identity,
    async work(tools) {
      const argument = request({ ...tools, operation });
      await validate(handler, argument);
      const outputs = (await act(argument)) as Outputs | undefined;
      const offered = outputs?.runsElsewhere ? { ...handler, run: undefined } : handler;
      const additions = operation === 'provision' ? additionsOf(offered) : undefined;
      return { ...answerWithRun(outputs, outputs?.run), additions, lineage: outputs?.lineage };
    },
  };
}

/** It shares the component's lane, so it overlaps neither another run nor a provisioning. */
export function workloadRun(handlers: readonly Handler[], body: unknown): Operation {
  const { run: order, provisionInfo } = checked(RunBody, body);
  const { handler, identity, request } = readRequest(handlers, { descriptor: provisionInfo.request });
  const run = handler.run ?? notSupported('run', handler);
  const asked = { run: termsOf(order), outputs: outputsIn(provisionInfo.result) };
  return {
    lane: identity,
    async work(tools) {
      const outcome = await run({ ...request({ ...tools, operation: 'provision' }), ...asked });
      return answerWithRun(undefined, outcome ?? {});
    },
  };
}

export function aclUpdate(handlers: readonly Handler[], body: unknown): Operation {
  const { refs: identities, provisionInfo, accessControlFields, people, unmasked } = checked(AclBody, body);
  const { handler, identity, request } = readRequest(handlers, { descriptor: provisionInfo.request });
  const act = handler.updateAcl ?? notSupported('updateacl', handler);
  const access = {
    identities,
    outputs: outputsIn(provisionInfo.result),
    fields: accessControlFields ?? {},
    people: people ?? undefined,
    unmasked: unmasked ?? undefined,
  };
  return {
    lane: identity,
    async work(tools) {
      const outputs = await act({ ...request({ ...tools, operation: 'updateAcl' }), ...access });
      return { ...completed(outputs), additions: additionsOf(handler) };
    },
  };
}

/** It shares the component's lane, since half a deployment would look like drift. */
export function driftCheck(handlers: readonly Handler[], body: unknown): Operation {
  const { refs, provisionInfo } = checked(DriftBody, body);
  const { handler, identity, request } = readRequest(handlers, { descriptor: provisionInfo.request });
  const { drift } = handler;
  if (!drift) throw new Unimplemented(`Drift detection is not supported by this adapter for a ${nounOf(handler)}`);
  const deployed = { identities: refs ?? undefined, outputs: outputsIn(provisionInfo.result) };
  return {
    lane: identity,
    work: async (tools) => driftBody(await drift({ ...request({ ...tools, operation: 'drift' }), ...deployed })),
  };
}

export function reverseProvisioning(handlers: readonly Handler[], body: unknown): Operation {
  const { useCaseTemplateId, environment, ...rest } = checked(ReverseBody, body);
  const catalogInfo = rest.catalogInfo ?? {};
  const kind = textOf(valueAt(catalogInfo as Mapping, 'spec', 'mesh', 'kind'));
  const handler = kind === undefined ? reverserOf(handlers, useCaseTemplateId) : handlerFor(handlers, kind);
  const { params: schema, run } = handler?.reverse ?? notSupported('Reverse provisioning', handler);
  const request = {
    useCaseTemplateId,
    environment,
    catalogInfo,
    params: checked(schema, rest.params ?? {}, ['params']),
  };
  return { work: async (tools) => ({ status: 'COMPLETED', updates: await run({ ...request, ...tools }) }) };
}

export function outputsIn(provisioningStatus: string): Outputs {
  return toPlain(valueAt(readJson(provisioningStatus), 'info')) ?? {};
}

function reverserOf(handlers: readonly Handler[], template: string): Handler | undefined {
  const able = handlers.filter(({ reverse }) => reverse);
  const named = able.find(({ specific = {} }) => Object.keys(specific).some((id) => keyOf(id) === keyOf(template)));
  return named ?? (able.length === 1 ? able[0] : undefined);
}

/** Tells the caller which of our additions to the protocol it may use. */
function additionsOf({ preview, previewRemoval, masks, connect, query, run }: Handler): Addition[] | undefined {
  const offered = { preview: preview ?? previewRemoval, people: connect ?? query ?? masks, masks, connect, query, run };
  const additions = ADDITIONS.filter((name) => offered[name]);
  return additions.length > 0 ? additions : undefined;
}

async function validate(handler: Handler, request: ComponentRequest): Promise<void> {
  const objection = objectionTo(handler, (await handler.validate?.(request)) ?? []);
  if (objection) throw objection;
}

function objectionTo(handler: Handler, found: Problem[]): Invalid | undefined {
  const problems = found.map((problem) => (typeof problem === 'string' ? { message: problem } : problem));
  const [first, second] = problems;
  if (!first) return undefined;
  return new Invalid(second ? `The ${nounOf(handler)} has ${problems.length} problems` : first.message, {
    problems: problems.map(({ message }) => message),
    solutions: [...new Set(problems.flatMap(({ solution }) => solution ?? []))],
    field: first.field,
  });
}

export function notSupported(operation: string, handler: Handler | undefined): never {
  throw new AdapterError(`${operation} is not supported by this adapter${handler ? ` for a ${nounOf(handler)}` : ''}`);
}
