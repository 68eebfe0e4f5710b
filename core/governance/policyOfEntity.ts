import { type Static, Type } from 'typebox';
import type { Entity } from '../catalog/entity.js';
import { type Checked, checkSchema } from '../checkSchema.js';
import type { Finding } from '../findings.js';
import { closed } from '../schemas.js';
import { textOf, toPlain, valueAt } from '../yaml/data.js';
import { timeOf } from './grace.js';
import { checkRule, completeRule } from './rules.js';
import { PolicyStatus, RuleDraft } from './schemas.js';

export const PolicySpec = Type.Object(
  {
    ...RuleDraft.properties,
    status: Type.Optional(PolicyStatus),
    /** With the status `grace`: when it is enabled. A day alone begins at midnight in UTC. */
    graceUntil: Type.Optional(Type.String()),
    owner: Type.Optional(Type.String()),
    /** Beside the entity's file. */
    cueFile: Type.Optional(Type.String()),
    /** A folder of decision records. */
    record: Type.Optional(Type.String()),
  },
  closed,
);

/** Reads an entity of the kind `Policy`, without the files that it names. */
export function policyOfEntity({ document }: Entity): Checked<Static<typeof PolicySpec>> {
  const checked = checkSchema(PolicySpec, toPlain(document.spec ?? {}), ['spec']);
  if (!checked.ok) return checked;
  const description = textOf(valueAt(document, 'metadata', 'description'));
  const value = { ...(description && { description }), ...checked.value };
  const { cueFile, record, externalUrl, prompt, trigger } = value;
  const isFromFile =
    cueFile !== undefined || (record !== undefined && !externalUrl && !prompt && trigger !== 'passive');
  const rule = completeRule({ ...(isFromFile && { cueScript: '' }), ...value });
  const findings = [...checkRule(rule), ...checkGraceUntil(value.graceUntil)];
  return findings.length > 0 ? { ok: false, findings: findings.map(inSpec) } : { ok: true, value };
}

export function checkPolicyEntity(entity: Entity): Finding[] {
  const checked = entity.kind === 'policy' ? policyOfEntity(entity) : undefined;
  return checked?.ok === false ? checked.findings : [];
}

function checkGraceUntil(text: string | undefined): Finding[] {
  if (text === undefined || timeOf(text) !== undefined) return [];
  const message = `graceUntil is "${text}", which is no day or time`;
  const fix = 'Write it like 2030-03-01, or 2030-03-01T09:00:00+01:00.';
  return [{ severity: 'error', code: 'policy.invalid', path: ['graceUntil'], message, fix }];
}

function inSpec(finding: Finding): Finding {
  return { ...finding, path: ['spec', ...(finding.path ?? [])] };
}
