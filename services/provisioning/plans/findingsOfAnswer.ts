import type { Finding } from '../../../core/findings.js';
import { errorCodes, statementsOf } from '../../../core/provisioning/errorCodes.js';
import type { Answer } from './answerOf.js';
import type { Question } from './questions.js';

const CODES = { invalid: errorCodes.adapter, error: 'adapter.no-verdict', unavailable: 'adapter.unavailable' };
const AS_ADVICE = {
  invalid: { code: 'adapter.expected-to-fail', words: 'is expected to fail' },
  error: { code: 'adapter.no-preview', words: 'could not be previewed' },
  unavailable: {
    code: 'adapter.no-preview',
    words: 'could not be previewed, nor could any further part of its adapter',
  },
};

/** An adapter's objection, and its warnings, at the component's place. */
export function findingsOfAnswer(question: Question, answer: Answer): Finding[] {
  const { step, part, action } = question;
  // What is removed stands in an earlier descriptor.
  const place = { path: action === 'provision' ? part.path : undefined, file: step.file, line: step.line };
  const warnings = (answer.warnings ?? []).map(({ message, field, solution }): Finding => {
    return {
      severity: 'warning',
      code: 'adapter.warning',
      message: `${part.id}${at(field)}: ${message}`,
      fix: solution,
    };
  });
  return [...objectionsIn(answer, question), ...warnings].map((finding) => ({ ...finding, ...place }));
}

function objectionsIn({ outcome, error }: Answer, { part, action, isAdvice }: Question): Finding[] {
  if (outcome === 'valid' || !error) return [];
  const problems = `${at(error.inputErrorField)}: ${statementsOf(error).join('\n- ')}`;
  const fix = error.moreInfo.solutions.join('\n') || undefined;
  if (!isAdvice) return [{ severity: 'error', code: CODES[outcome], message: part.id + problems, fix }];

  const { code, words } = AS_ADVICE[outcome];
  const subject = `The ${action === 'provision' ? 'rollback' : 'removal'} of ${part.id}`;
  return [{ severity: 'warning', code, message: `${subject} ${words}${problems}`, fix }];
}

function at(field: string | undefined): string {
  return field === undefined ? '' : ` (at ${field})`;
}
