import { posix } from 'node:path';
import type { Entity } from '../../core/catalog/entity.js';
import { isSameFile } from '../../core/changes/files.js';
import type { MergeConflict } from '../../core/changes/schemas.js';
import { mergePartial } from '../../core/edits/mergePartial.js';
import { ConflictError, InputError } from '../../core/errors.js';
import { hasErrors } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import type { Actor } from '../../core/identity/rights.js';
import type { Limits } from '../../core/limits.js';
import { stepsIn } from '../../core/templates/document.js';
import type { Files, RawFile } from '../../core/templates/files.js';
import { type Data, isMapping } from '../../core/yaml/data.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import { CATALOG_FILES, YAML_FILES } from '../../sources/catalog/findSources.js';
import { renderTemplate } from '../../sources/templates/renderTemplate.js';
import { orFault } from '../../sources/trees/tree.js';
import type { EntityFiles } from '../changes/openEntityFiles.js';
import type { Context } from '../context.js';
import { loadTemplate } from '../templates/loadTemplate.js';
import { inputsOf, userOf } from '../templates/prepareRun.js';
import { loadVersion } from '../templates/versions.js';
import { mergeInto, mergeVersions } from '../upgrades/mergeVersions.js';

interface Editing {
  template: Entity;
  before: Answers;
  after: Answers;
}

/** Edits an entity whose file was rendered once: by the edit skeleton, or without one by the template that made it. */
export async function editStaticEntity(
  context: Context,
  actor: Actor,
  files: EntityFiles,
  editing: Editing,
): Promise<MergeConflict[]> {
  const { template, before, after } = editing;
  if (stepsIn(template).some(({ action }) => action === 'fetch:template'))
    return mergeSkeleton(context, actor, files, editing);

  const instance = await context.db.templateInstance.findUnique({ where: { ref: files.entity.ref } });
  if (!instance) {
    throw new ConflictError(
      `${template.ref} has no fetch:template step, and ${files.entity.ref} is no %SKELETON entity`,
      {
        fix: 'Give the edit template a step that renders an edit skeleton.',
      },
    );
  }
  const version = await loadVersion(context, instance.digest);
  return mergeVersions(context, files, {
    instance,
    from: { template: version, answers: before },
    to: { template: version, answers: after },
  });
}

async function mergeSkeleton(
  context: Context,
  actor: Actor,
  files: EntityFiles,
  editing: Editing,
): Promise<MergeConflict[]> {
  const { limits } = context.settings;
  const template = await loadTemplate(context, editing.template.ref);
  const user = await userOf(context, actor);
  const render = async (answers: Answers) =>
    (await renderTemplate(template, inputsOf(context, { answers, user }))).files;
  const after = await render(editing.after);
  // The old answers may lack what the skeleton cannot do without. Then all of it counts as edited.
  const rendered = await render(editing.before).catch(orFault);
  const before: Files = rendered instanceof InputError ? new Map<string, RawFile>() : rendered;

  const [main] = [...after.keys()].filter((path) => CATALOG_FILES.test(path)).sort((a, b) => a.length - b.length);
  const conflicts: MergeConflict[] = [];
  for (const [name, file] of after) {
    const path = posix.join(posix.dirname(files.path), posix.relative(`/${posix.dirname(main ?? '.')}`, `/${name}`));
    const old = before.get(name);
    if (!YAML_FILES.test(name)) {
      const [current] = await files.draft.read([path]);
      // A file that the skeleton brings and the repository lacks is new, not deleted.
      const base = current && (old ?? current);
      if (!isSameFile(base, file))
        conflicts.push(...mergeInto(files.draft, path, { base, team: current, template: file }));
      continue;
    }
    const was = old && partialIn(old, name, limits);
    const fresh = partialIn(file, name, limits);
    if (fresh instanceof InputError) throw fresh;
    const merge = (current: Data | undefined) =>
      mergePartial(current, was instanceof InputError ? undefined : was, fresh);
    if (name === main) await files.editEntity((document) => [merge(document)].find(isMapping) ?? document);
    else await files.draft.editYaml(path, ([first, ...rest]) => [merge(first) ?? first, ...rest]);
  }
  return conflicts;
}

function partialIn({ content }: RawFile, file: string, limits: Limits): Data | undefined | InputError {
  const text = content.toString();
  const { documents, findings } = readYaml(text, { file, limits });
  if (!hasErrors(findings)) return documents[0]?.value;
  const quoted = findings.map((finding) => {
    const line = text.split('\n')[(finding.line ?? 0) - 1]?.trim().slice(0, 200);
    return { ...finding, message: line ? `${finding.message}, at: ${line}` : finding.message };
  });
  return new InputError(`With these answers, the edit skeleton's ${file} is not valid YAML`, {
    findings: quoted,
    fix: 'Change the answer that lands on that line, or have the skeleton write it with "| dump".',
  });
}
