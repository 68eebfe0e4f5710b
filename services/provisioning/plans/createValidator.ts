import { setTimeout as sleep } from 'node:timers/promises';
import { validateWith } from '../../../clients/techAdapter/validateWith.js';
import { composeRequest, type PreviewFields } from '../../../core/provisioning/composeRequest.js';
import { coordinatorError, errorCodes } from '../../../core/provisioning/errorCodes.js';
import { ACTION_HEADER, PLAN_HEADER } from '../../../core/provisioning/protocol.js';
import { formatDuration } from '../../../core/quantities.js';
import { redactorOf, secretsOfHeaders } from '../../../core/redact.js';
import type { TechAdapter } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { isHeld, onCallsTo } from '../../holds/waitForHolds.js';
import { knows, noteAdditions } from '../adapters/additions.js';
import { connectionTo, inTurn, NoTurnError } from '../adapters/connections.js';
import { type Answer, answerOf } from './answerOf.js';
import type { Question } from './questions.js';
import type { PlanRow } from './rows.js';

/** What all validations of one plan share. */
export interface Inquiry {
  plan: PlanRow;
  /** For the redeploy of a drift: the product as it stands, and the private values in that. */
  latestEnriched?: { encoded: Buffer; secrets: string[] };
  signal: AbortSignal | undefined;
}

const ADVICE_WITHIN = 60_000;
const OUTAGE_BEFORE_ADVICE = 2_000;

/** Asks one adapter. If it is down, it is waited for once and reported once, and its other parts get no answer. */
export function createValidator(
  context: Context,
  registered: TechAdapter,
  { plan, latestEnriched, signal }: Inquiry,
): (question: Question) => Promise<Answer | undefined> {
  const { removeData, mendAccess, mendDrift } = plan.goal;
  const { templateId, environment } = registered;
  const removals = plan.calls.filter(({ action, adapterId }) => action === 'unprovision' && adapterId === templateId);
  const removing = removals.map(({ componentId }) => componentId);
  const adviceTime = Math.min(ADVICE_WITHIN, context.settings.limits.adapterCallTime);
  let isDown = false;
  /** The URL at which the adapter was heard to know previews, during this plan. */
  let heardAt: string | undefined;

  function send(adapter: TechAdapter, question: Question, options: { isKnown: boolean; signal?: AbortSignal }) {
    const { descriptor, part, step, action, isAdvice } = question;
    const connection = connectionTo(context, adapter);
    const headers = { ...connection.headers, [PLAN_HEADER]: plan.id, [ACTION_HEADER]: step.action };
    const adapterOutageTime = Math.min(connection.limits.adapterOutageTime, isAdvice ? OUTAGE_BEFORE_ADVICE : Infinity);
    const fields: PreviewFields =
      action === 'unprovision'
        ? { operation: action, removing, mendDrift }
        : { mendDrift, rollback: plan.operation === 'rollback' || undefined };
    const body = composeRequest({
      descriptor,
      part,
      removeData,
      mendAccess: mendAccess?.includes(part.key),
      previewFields: options.isKnown ? fields : undefined,
      latestEnriched: latestEnriched?.encoded,
    });
    return validateWith(
      { ...connection, headers, limits: { ...connection.limits, adapterOutageTime } },
      { mode: adapter.validation, body, signal: options.signal },
    );
  }

  function ask(question: Question, signal: AbortSignal | undefined): Promise<Answer | undefined> {
    return inTurn(context, { adapter: registered, signal }, async (adapter) => {
      const isKnown = knows(adapter, 'preview') || heardAt === adapter.url;
      if (isDown || (question.isAdvice && !isKnown)) return undefined;
      let verdict = await send(adapter, question, { isKnown, signal });
      const { additions = [] } = verdict;
      await noteAdditions(context, adapter, additions);
      if (additions.includes('preview') && !isKnown) {
        heardAt = adapter.url;
        // It has previewed something other than what it would be sent.
        if (mendDrift) verdict = await send(adapter, question, { isKnown: true, signal });
      }
      const secrets = [...secretsOfHeaders(connectionTo(context, adapter).headers), ...(latestEnriched?.secrets ?? [])];
      return answerOf(verdict, question, {
        redact: redactorOf(secrets),
        calls: plan.calls.length,
        steps: plan.steps.length,
      });
    }).catch((error: unknown) => {
      if (error instanceof NoTurnError) return unavailable(error.message);
      throw error;
    });
  }

  /** Advice is not waited for long, and not at all while calls to the adapter are held back. */
  async function askForAdvice(question: Question): Promise<Answer | undefined> {
    if (await isHeld(context, onCallsTo(environment, [templateId])))
      return unavailable(`Calls to the tech adapter "${templateId}" are held back`);
    const late = unavailable(`The tech adapter "${templateId}" gave no answer in ${formatDuration(adviceTime)}`);
    const waiting = new AbortController();
    const ended = signal ? AbortSignal.any([signal, waiting.signal]) : waiting.signal;
    try {
      return await Promise.race([ask(question, ended), sleep(adviceTime, late, { signal: ended })]);
    } finally {
      waiting.abort();
    }
  }

  return async (question) => {
    const answer = await (question.isAdvice ? askForAdvice(question) : ask(question, signal));
    if (answer?.outcome !== 'unavailable') return answer;
    const isReported = isDown;
    isDown = true;
    return isReported ? undefined : answer;
  };
}

function unavailable(message: string): Answer {
  return { outcome: 'unavailable', error: coordinatorError(errorCodes.adapter, message) };
}
