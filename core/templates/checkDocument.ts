import { type Entity, listOf, specOf } from '../catalog/entity.js';
import type { Finding, Path } from '../findings.js';
import { checkForm } from '../forms/checkForm.js';
import { fieldNames } from '../forms/fieldNames.js';
import { describeType, isMapping } from '../yaml/data.js';
import { kindOfAction, requiredInputsOf, unknownAction } from './actions.js';
import { checkBlueprint } from './blueprints.js';
import { checkReferences, expressionsIn } from './checkReferences.js';
import { FORM_KINDS, formIn, outputIn, type Step, stepsIn } from './document.js';

/** What is wrong with the document of a template or a blueprint. Any other entity has no findings here. */
export function checkDocument(entity: Entity): Finding[] {
  if (entity.kind === 'blueprint') return checkBlueprint(entity);
  if (!FORM_KINDS.includes(entity.kind)) return [];
  const misshapen = checkShape(entity);
  if (misshapen.length > 0) return misshapen;

  const form = formIn(entity);
  const steps = stepsIn(entity);
  const ids = steps.map(({ id }) => id);
  const names = { fields: fieldNames(form), steps: ids };
  return [
    ...checkForm(form).map((finding) => ({ ...finding, path: ['spec', 'parameters', ...(finding.path ?? [])] })),
    ...steps.flatMap((step, index) => checkStep(step, ['spec', 'steps', index], ids.slice(0, index))),
    ...expressionsOf(entity).flatMap(({ text, path }) => {
      const stepsBefore = path[1] === 'steps' ? ids.slice(0, Number(path[2])) : ids;
      const findings = checkReferences(text, { ...names, stepsBefore }).map((finding) => ({ ...finding, path }));
      // An edit form's steps also read the answers that were given at creation.
      const isKnown = ({ code, severity }: Finding) => code === 'template.unknown-field' && severity === 'warning';
      return entity.kind === 'edittemplate' ? findings.filter((finding) => !isKnown(finding)) : findings;
    }),
  ];
}

export function expressionsOf(template: Entity): { text: string; path: Path }[] {
  const inSteps = stepsIn(template).flatMap(({ id, name, action, ...evaluated }, index) =>
    expressionsIn(evaluated, ['spec', 'steps', index]),
  );
  return [...inSteps, ...expressionsIn(outputIn(template), ['spec', 'output'])];
}

function checkShape(template: Entity): Finding[] {
  const steps = specOf(template, 'steps') ?? [];
  if (!Array.isArray(steps)) {
    return [
      fault(['spec', 'steps'], `spec.steps is ${describeType(steps)}`, 'Write a list, with "- " before each step.'),
    ];
  }
  const ofSteps = steps.flatMap((step, index) => {
    const path = ['spec', 'steps', index];
    if (!isMapping(step)) return fault(path, `A step is a mapping, not ${describeType(step)}`, 'Give it an action.');
    if (step.input == null || isMapping(step.input)) return [];
    return fault([...path, 'input'], `The input is ${describeType(step.input)}`, 'Write it as "key: value" lines.');
  });
  const pages = listOf(specOf(template, 'parameters')).filter((page) => !isMapping(page));
  const ofPages = pages.map((page) =>
    fault(['spec', 'parameters'], `A page is a mapping, not ${describeType(page)}`, 'Give it a title and properties.'),
  );
  return [...ofSteps, ...ofPages];
}

function checkStep({ id, action, input }: Step, path: Path, earlierIds: string[]): Finding[] {
  if (earlierIds.includes(id)) return [fault([...path, 'id'], `Two steps have the id "${id}"`, 'Rename one of them.')];
  if (!action) return [fault(path, `The step "${id}" has no action`, 'Add one, such as "action: fetch:template".')];
  const kind = kindOfAction(action);
  if (kind === undefined) {
    return [
      { severity: 'error', code: 'template.unknown-action', path: [...path, 'action'], ...unknownAction(action) },
    ];
  }
  const missing = requiredInputsOf(kind).filter((name) => input[name] == null);
  return missing.map((name) => fault([...path, 'input'], `The step "${id}" has no input "${name}"`, 'Add it.'));
}

function fault(path: Path, message: string, fix: string): Finding {
  return { severity: 'error', code: 'template.invalid', path, message, fix };
}
