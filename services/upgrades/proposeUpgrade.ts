import { titleOf } from '../../core/catalog/entity.js';
import { nameIn } from '../../core/catalog/refs.js';
import type { Change } from '../../core/changes/schemas.js';
import { changedAnswers, mergeAnswers } from '../../core/edits/mergeAnswers.js';
import { InputError, NotFoundError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { fieldNames } from '../../core/forms/fieldNames.js';
import { type Answers, isAnswers } from '../../core/forms/form.js';
import { isSame } from '../../core/forms/values.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { formIn } from '../../core/templates/document.js';
import { partSecrets } from '../../core/templates/secrets.js';
import type { UpgradeForm, UpgradeRequest } from '../../core/upgrades/schemas.js';
import type { TemplateInstance } from '../../prisma/client/client.js';
import type { Template } from '../../sources/templates/readTemplate.js';
import { entityIn } from '../catalog/store/rows.js';
import { findEntityRow, openEntityFiles } from '../changes/openEntityFiles.js';
import { proposeChange } from '../changes/proposeChange.js';
import { needFor } from '../changes/rights.js';
import type { Context } from '../context.js';
import { acceptSubmission } from '../forms/acceptSubmission.js';
import { keepVersion } from '../templates/versions.js';
import { createTemplateCache, type TemplateCache } from './createTemplateCache.js';

/** Works out what the template's latest version would change in an instance, and keeps the team's own edits. */
export async function proposeUpgrade(
  context: Context,
  actor: Actor,
  { ref, template, answers: given = {}, keep }: UpgradeRequest & { ref: string },
  templates: TemplateCache = createTemplateCache(context),
): Promise<Change> {
  const files = await openEntityFiles(context, actor, ref);
  const instance = await findInstance(context, files.entity.ref);
  const old = await templates.stored(instance.digest);
  const fresh = await (template === undefined ? templates.latest(instance.templateRef) : templates.named(template));
  if (fresh.entity.kind !== 'template') throw new InputError(`${fresh.entity.ref} is no Template`);

  const stored = JSON.parse(instance.answers) as Answers;
  const { answers, findings } = await answersFor(context, actor, { old, fresh, stored, given });
  const { mergeVersions } = await import('./mergeVersions.js');
  const conflicts = await mergeVersions(context, files, {
    instance,
    keep,
    from: { template: old, answers: stored },
    to: { template: fresh, answers },
  });

  await keepVersion(context, fresh);
  const isBehind = fresh.digest !== old.digest;
  const [from, to] = labelsOf(old, fresh);
  const name = titleOf(files.entity);
  return proposeChange(context, actor, files, {
    kind: 'upgrade',
    title: isBehind ? `Upgrade ${name} to ${nameIn(fresh.entity.ref)} ${to}` : `Change the answers of ${name}`,
    description: isBehind ? `Merges what has changed since ${nameIn(old.entity.ref)} ${from}.` : '',
    instance: { digest: isBehind ? fresh.digest : undefined, answers: changedAnswers(stored, answers) },
    findings,
    conflicts,
    read: templates.read,
  });
}

/** The latest version's form with the instance's answers, for when that asks for more. */
export async function getUpgradeForm(context: Context, actor: Actor, ref: string): Promise<UpgradeForm> {
  const entity = entityIn(await findEntityRow(context, actor, ref));
  const need = needFor(entity);
  authorize(actor, need.permission, need);
  const instance = await findInstance(context, entity.ref);
  const latest = await createTemplateCache(context).latest(instance.templateRef);
  return {
    template: latest.entity.ref,
    parameters: formIn(latest.entity),
    answers: JSON.parse(instance.answers) as Answers,
  };
}

/** An author may change a template and not its version. Then the digests tell the two apart. */
export function labelsOf(
  ...versions: [Pick<Template, 'version' | 'digest'>, Pick<Template, 'version' | 'digest'>]
): string[] {
  const [one, other] = versions;
  const isAmbiguous = one.version === other.version && one.digest !== other.digest;
  return versions.map(({ version, digest }) => (isAmbiguous ? `${version}+${digest.slice(0, 7)}` : version));
}

async function findInstance({ db }: Context, ref: string): Promise<TemplateInstance> {
  const instance = await db.templateInstance.findUnique({ where: { ref } });
  if (instance) return instance;
  throw new NotFoundError(`${ref} was not made from a template here`, {
    fix: 'List those that were with: meshwright template instances',
  });
}

/** New fields get their defaults. What was answered or derived before stays, unless it is given anew. */
async function answersFor(
  context: Context,
  actor: Actor,
  { old, fresh, stored, given }: { old: Template; fresh: Template; stored: Answers; given: Answers },
): Promise<{ answers: Answers; findings: Finding[] }> {
  const oldForm = formIn(old.entity);
  const parameters = formIn(fresh.entity);
  const isAsked = Object.keys(given).length > 0;
  if (!isAsked && isSame(oldForm, parameters)) return { answers: stored, findings: [] };

  // Secrets are not kept, and an upgrade publishes nothing anew, so it does not ask for them again.
  const { secrets } = partSecrets(
    parameters,
    Object.fromEntries(fieldNames(parameters).map((name) => [name, 'secret'])),
  );
  const accepted = await acceptSubmission(context, actor, {
    parameters,
    answers: given,
    stored: { ...secrets, ...stored },
  });
  const merged = mergeAnswers(
    { parameters, environments: context.settings.environments },
    stored,
    partSecrets(parameters, accepted.answers).open,
  );
  if (isAsked) return { answers: merged, findings: accepted.warnings };

  // A group of fields may have gained one, too.
  const known = new Set(fieldNames(oldForm));
  const added = Object.entries(merged).filter(([name, value]) => !known.has(name) || isAnswers(value));
  return { answers: { ...stored, ...Object.fromEntries(added) }, findings: [] };
}
