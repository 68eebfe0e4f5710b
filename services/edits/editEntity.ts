import { sha256 } from '../../clients/sha256.js';
import { type Entity, specOf, titleOf } from '../../core/catalog/entity.js';
import type { Change } from '../../core/changes/schemas.js';
import { findUnreadAnswers } from '../../core/edits/findUnreadAnswers.js';
import { changedAnswers, mergeAnswers } from '../../core/edits/mergeAnswers.js';
import type { EditForm, EditRequest } from '../../core/edits/schemas.js';
import { answersIn, guessAnswers, withAnswers } from '../../core/edits/storedAnswers.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import type { Answers } from '../../core/forms/form.js';
import type { Actor } from '../../core/identity/rights.js';
import { formIn } from '../../core/templates/document.js';
import { partSecrets } from '../../core/templates/secrets.js';
import { textOf } from '../../core/yaml/data.js';
import { type EntityFiles, openEntityFiles } from '../changes/openEntityFiles.js';
import { proposeChange } from '../changes/proposeChange.js';
import type { Context } from '../context.js';
import { acceptSubmission } from '../forms/acceptSubmission.js';
import { findEditTemplates } from '../forms/findEditTemplates.js';

export async function getEditForm(context: Context, actor: Actor, ref: string): Promise<EditForm> {
  return (await open(context, actor, ref)).form;
}

/** Works out what new answers would change in the entity's files. Nothing is written until the change is applied. */
export async function editEntity(context: Context, actor: Actor, ref: string, request: EditRequest): Promise<Change> {
  const { files, form, template } = await open(context, actor, ref);
  const { entity } = files;
  const { parameters, answers: stored } = form;
  if (request.revision !== undefined && request.revision !== form.revision) {
    throw new ConflictError(`Somebody has changed ${entity.ref} since its form was opened`, {
      fix: 'Open the form again. Nothing was overwritten.',
    });
  }

  const accepted = await acceptSubmission(context, actor, { parameters, answers: request.answers, stored });
  const answers = mergeAnswers(
    { parameters, environments: context.settings.environments },
    stored,
    partSecrets(parameters, accepted.answers).open,
  );
  const changed = changedAnswers(stored, answers);
  const findings = [...accepted.warnings];
  let conflicts;
  if (files.isSkeleton) {
    const [skeleton] = await files.draft.before.read([files.path]);
    findings.push(...findUnreadAnswers(parameters, { changed, skeleton: String(skeleton), ref: entity.ref }));
    await files.editParameters((sections) => withAnswers(sections, answers));
  } else {
    const { editStaticEntity } = await import('./editStaticEntity.js');
    conflicts = await editStaticEntity(context, actor, files, { template, before: stored, after: answers });
  }

  const names = Object.keys(changed).join(', ');
  return proposeChange(context, actor, files, {
    kind: 'edit',
    title: `Edit ${titleOf(entity)}`,
    description: `Made with the form ${template.ref}${names && `, by changing: ${names}`}`,
    findings,
    conflicts,
    instance: { answers: changed },
  });
}

async function open(context: Context, actor: Actor, ref: string) {
  const files = await openEntityFiles(context, actor, ref);
  const { entity, draft, path } = files;
  const template = onlyOne(entity, await findEditTemplates(context, actor, entity));
  const parameters = formIn(template);
  const recorded = await recordedAnswers(context, files);
  const answers = recorded ?? guessAnswers(entity, parameters);
  const [text] = await draft.before.read([path]);
  const form: EditForm = {
    entity: entity.ref,
    template: template.ref,
    title: titleOf(template),
    parameters,
    answers,
    isGuessed: recorded === undefined,
    revision: sha256(JSON.stringify([text, answers])),
  };
  return { files, form, template };
}

function onlyOne(entity: Entity, templates: Entity[]): Entity {
  const [first, second] = templates;
  if (second) {
    throw new ConflictError(
      `Several edit templates claim ${entity.ref}: ${templates.map(({ ref }) => ref).join(', ')}`,
      {
        fix: 'Remove its template from all of them but one.',
      },
    );
  }
  if (first) return first;
  const id = textOf(specOf(entity, 'mesh.useCaseTemplateId'));
  throw new NotFoundError(`No EditTemplate serves ${entity.ref}`, {
    fix: id
      ? `Register one that lists "${id}" under spec.useCaseTemplateId.`
      : 'Give it a spec.mesh.useCaseTemplateId.',
  });
}

async function recordedAnswers({ db }: Context, files: EntityFiles): Promise<Answers | undefined> {
  if (!files.isSkeleton) {
    const instance = await db.templateInstance.findUnique({ where: { ref: files.entity.ref } });
    return instance ? (JSON.parse(instance.answers) as Answers) : undefined;
  }
  return answersIn(await files.readParameters());
}
