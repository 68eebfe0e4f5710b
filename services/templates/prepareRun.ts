import { parseRef } from '../../core/catalog/refs.js';
import { type ExpectedError, InputError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { principalOf } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { type Redact, redactData, redactorOf, textsIn } from '../../core/redact.js';
import { formIn, stepsIn } from '../../core/templates/document.js';
import type { RunFailure, RunRequest, StepState } from '../../core/templates/schemas.js';
import { partSecrets, withSecretAnswers } from '../../core/templates/secrets.js';
import type { Data, Mapping } from '../../core/yaml/data.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import type { Inputs } from '../../sources/templates/runSteps.js';
import type { Context } from '../context.js';
import { acceptSubmission } from '../forms/acceptSubmission.js';
import { loadTemplate } from './loadTemplate.js';

/** What a user gave to a run. */
export type Given = Pick<Inputs, 'answers' | 'secrets' | 'user'>;

/** What a run and a dry run both begin with: the rights, the template, and answers that its form accepts. */
export async function prepareRun(
  context: Context,
  actor: Actor,
  { template: name, answers = {}, secrets }: RunRequest,
): Promise<{ template: Template; given: Given; warnings: Finding[] }> {
  authorize(actor, 'catalog.add');
  if (parseRef(name, { kind: 'template' })?.startsWith('template:') === false) {
    throw new InputError(`"${name}" is no Template`, { fix: 'List them with: meshwright template list' });
  }
  const template = await loadTemplate(context, name);
  const parameters = formIn(template.entity);
  const submission = { parameters, answers: withSecretAnswers(parameters, { answers, secrets }) };
  const accepted = await acceptSubmission(context, actor, submission);
  const given = { answers: accepted.answers, secrets, user: await userOf(context, actor) };
  return { template, given, warnings: accepted.warnings };
}

export function inputsOf({ settings }: Context, given: Given): Inputs {
  return { ...given, globals: settings.templates.globals, limits: settings.limits };
}

/** As Backstage gives it to expressions. */
export async function userOf(context: Context, actor: Actor): Promise<Inputs['user']> {
  const ref = principalOf(actor.ref);
  return { ref, entity: await findDocument(context, ref) };
}

export async function findDocument({ db }: Context, ref: string): Promise<Mapping | undefined> {
  const row = await db.entity.findFirst({ where: { ref, active: true }, select: { document: true } });
  return row ? (JSON.parse(row.document) as Mapping) : undefined;
}

export function redactorFor({ entity }: Template, { answers, secrets }: Given): Redact {
  return redactorOf([...partSecrets(formIn(entity), answers).texts, ...textsIn(secrets as Mapping)]);
}

export function redacted<Value>(value: Value, redact: Redact): Value {
  return redactData(JSON.parse(JSON.stringify(value)) as Data, redact) as Value;
}

export function waitingSteps({ entity }: Template): StepState[] {
  return stepsIn(entity).map(({ id, name, action }) => ({ id, name, action, status: 'waiting' }));
}

export function failureOf({ message, fix, findings }: ExpectedError, redact: Redact): RunFailure {
  return { message: redact(message), fix: fix && redact(fix), findings: redactedFindings(findings, redact) };
}

export function redactedFindings(findings: Finding[], redact: Redact): Finding[] {
  return findings.map((it) => ({ ...it, message: redact(it.message), file: it.file && redact(it.file) }));
}
