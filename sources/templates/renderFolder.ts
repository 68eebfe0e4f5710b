import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError } from '../../core/errors.js';
import { distinct, errorsIn, type Finding, placed } from '../../core/findings.js';
import { PER_ENVIRONMENT } from '../../core/forms/pages.js';
import { defaultLimits as limits } from '../../core/limits.js';
import { checkDocument } from '../../core/templates/checkDocument.js';
import { formIn } from '../../core/templates/document.js';
import { withSecretAnswers } from '../../core/templates/secrets.js';
import { isMapping } from '../../core/yaml/data.js';
import { USUAL_ENVIRONMENTS } from '../catalog/environments.js';
import { acceptOffline } from '../forms/acceptOffline.js';
import { folderTree } from '../trees/folderTree.js';
import { inside } from '../trees/tree.js';
import { readTemplate, type Template } from './readTemplate.js';
import { renderTemplate } from './renderTemplate.js';
import type { Inputs, Outcome } from './runSteps.js';
import { findTemplateAt } from './templateInTree.js';

/** Renders the template in a folder, or in a file, with no server. `file` chooses among a folder's templates. */
export async function renderFolder(
  path: string,
  { file, ...given }: Omit<Inputs, 'limits'> & { file?: string },
): Promise<Omit<Outcome, 'failure'> & { template: Template }> {
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts) throw new InputError(`There is no file or folder ${path}`, { fix: 'Check the path.' });
  const tree = await folderTree(facts.isDirectory() ? path : dirname(path), limits.documentSize);
  // A template.yaml is read even if it does not look like a template, so that its faults are named.
  const [usual = ''] = await tree.list('template.yaml');
  const start = { tree, path: facts.isDirectory() ? inside('', file ?? usual) : basename(path) };
  const { definition, findings } = await findTemplateAt(start, limits);
  const { entity, source, locate } = definition;

  // A misspelt field may still be meant as a blank, but these faults would stop the run with a poorer message.
  const faults = errorsIn(placed(checkDocument(entity), locate));
  const fatal = faults.filter(({ code }) => code !== 'template.unknown-field' && code.startsWith('template.'));
  if (fatal.length > 0) throw new InputError('The template is not valid', { findings: fatal });

  const template = await readTemplate(entity, { tree, path: source.file.path, limits });
  const parameters = formIn(entity);
  const perEnvironment = given.answers[PER_ENVIRONMENT];
  const environments = isMapping(perEnvironment) ? Object.keys(perEnvironment) : USUAL_ENVIRONMENTS;
  const submission = { parameters, answers: withSecretAnswers(parameters, given) };
  const { answers, warnings } = await acceptOffline(submission, environments);
  const outcome = await renderTemplate(template, { ...given, answers, limits });

  const doubts = faults.map((fault): Finding => ({ ...fault, severity: 'warning' }));
  return {
    ...outcome,
    template,
    warnings: distinct([...findings, ...doubts, ...warnings, ...outcome.warnings]),
  };
}
