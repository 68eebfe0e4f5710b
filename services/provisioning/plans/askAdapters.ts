import pLimit from 'p-limit';
import type { Finding } from '../../../core/findings.js';
import type { Report } from '../../../core/lineage/composeLineage.js';
import { encodeText } from '../../../core/provisioning/composeRequest.js';
import { collectReviewedDrops, type ReviewedDrops } from '../../../core/provisioning/reviewedDrops.js';
import type { Step } from '../../../core/provisioning/schemas.js';
import { secretsOfEnriched } from '../../../core/provisioning/secretsOfInfo.js';
import type { Context } from '../../context.js';
import { loadDescriptor, readOwnYaml } from '../../deployed/descriptors.js';
import { knows } from '../adapters/additions.js';
import { takeShareAt } from '../adapters/connections.js';
import { latestEnrichedOf } from '../deployments/latestEnrichedOf.js';
import type { Answer } from './answerOf.js';
import { createValidator, type Inquiry } from './createValidator.js';
import { findingsOfAnswer } from './findingsOfAnswer.js';
import { type Question, questionsOnProvisions, questionsOnRemovals } from './questions.js';
import type { PlanRow } from './rows.js';

interface Exchange {
  question: Question;
  answer: Answer;
}

const VALIDATIONS_AT_ONCE = 32;

type Questions = Record<'provisions' | 'removals', Question[]>;

/** What a plan asks its adapters. If one of them has no room, this puts the activity off, before anybody is asked. */
export async function prepareQuestions(context: Context, plan: PlanRow): Promise<Questions> {
  const provisions = await questionsOnProvisions(context, plan);
  const removals = await questionsOnRemovals(context, plan);
  const { environment } = plan.unit;
  for (const { adapterId } of [...provisions, ...removals])
    takeShareAt(context, { templateId: adapterId, environment });
  return { provisions, removals };
}

/** Has the adapters validate and preview a plan. It gives the plan's steps back with their previews. */
export async function askAdapters(
  context: Context,
  plan: PlanRow,
  { questions, signal }: { questions: Questions; signal: AbortSignal | undefined },
): Promise<{ steps: Step[]; findings: Finding[]; reviewedDrops: ReviewedDrops; lineage: Report[] }> {
  const inquiry = { plan, signal, latestEnriched: await latestEnrichedFor(context, plan) };
  // Removals come second, since an adapter may only now say that it can preview them.
  const provisions = await askAll(context, inquiry, questions.provisions);
  const removals = await askAll(context, inquiry, questions.removals);
  const exchanges = [...provisions, ...removals];

  const findings = exchanges.flatMap(({ question, answer }) => findingsOfAnswer(question, answer));
  const previewed = exchanges.flatMap(({ question: { action, adapterId, part }, answer: { drops } }) =>
    drops ? [{ action, adapterId, key: part.key, drops }] : [],
  );
  return {
    steps: withPreviews(plan.steps, exchanges),
    findings: findings.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    reviewedDrops: collectReviewedDrops(previewed),
    lineage: provisions.flatMap(({ question: { part }, answer: { lineage } }) =>
      lineage ? { key: part.key, lineage } : [],
    ),
  };
}

async function askAll(context: Context, inquiry: Inquiry, questions: Question[]): Promise<Exchange[]> {
  if (questions.length === 0) return [];
  const adapters = await context.db.techAdapter.findMany({ where: { environment: inquiry.plan.unit.environment } });
  const exchanges = adapters.map((adapter) => {
    const own = questions.filter(
      (it) => it.adapterId === adapter.templateId && (!it.isAdvice || knows(adapter, 'preview')),
    );
    const ask = createValidator(context, adapter, inquiry);
    return pLimit(VALIDATIONS_AT_ONCE).map(own, async (question) => {
      const answer = await ask(question);
      return answer ? [{ question, answer }] : [];
    });
  });
  return (await Promise.all(exchanges)).flat(2);
}

/** To tell what was added by hand from what an earlier deployment has kept, an adapter needs what it once returned. */
async function latestEnrichedFor(context: Context, { goal, unit }: PlanRow): Promise<Inquiry['latestEnriched']> {
  const text = goal.mendDrift ? await latestEnrichedOf(context, unit) : undefined;
  if (text === undefined || unit.descriptorHash === null) return undefined;
  const known = await loadDescriptor(context, unit.descriptorHash);
  return { encoded: encodeText(text), secrets: secretsOfEnriched(readOwnYaml(text), known.text) };
}

function withPreviews(steps: Step[], exchanges: Exchange[]): Step[] {
  const previewed = new Map(steps.map((step) => [step, step]));
  for (const { question, answer } of exchanges) {
    const { step, action } = question;
    const field = action === 'unprovision' && step.action === 'replace' ? 'oldAdapterPreview' : 'preview';
    previewed.set(step, { ...(previewed.get(step) ?? step), [field]: answer.preview });
  }
  return [...previewed.values()];
}
