import type { Entity } from '../../core/catalog/entity.js';
import { parseRef } from '../../core/catalog/refs.js';
import type { Descriptor } from '../../core/descriptors/descriptor.js';
import { distinct, type Finding } from '../../core/findings.js';
import type { Answers } from '../../core/forms/form.js';
import { formOf } from '../../core/forms/pages.js';
import { type ShownField, shownFields } from '../../core/forms/shownFields.js';
import { answerAt, listFrom } from '../../core/forms/values.js';
import { verifyRemotely } from '../../core/forms/verifyAnswers.js';
import { platform } from '../../core/identity/rights.js';
import { formIn } from '../../core/templates/document.js';
import { shortNameOf } from '../../core/urn.js';
import { withinTime } from '../../sources/forms/withinTime.js';
import { entityIn, loadEntity } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { validateCustomItems } from './customUrls.js';
import { findEditTemplates } from './findEditTemplates.js';

const WITH_PICKER = { document: { contains: 'CustomUrlPicker' } };

/** Before a deployment, each custom URL is asked whether what was once chosen from it still holds. */
export async function checkRemoteAnswers(
  context: Context,
  { system, components }: Descriptor,
  environment: string,
): Promise<Finding[]> {
  const idsByRef = new Map([system, ...components].toReversed().map(({ id }) => [parseRef(id) ?? '', id]));
  const { db, settings } = context;
  const editForms = await db.entity.count({ where: { kind: 'edittemplate', active: true, ...WITH_PICKER } });
  const instances = await db.templateInstance.findMany({
    where: { ref: { in: [...idsByRef.keys()] }, template: editForms > 0 ? undefined : WITH_PICKER },
    select: { ref: true, answers: true, template: { select: { document: true } } },
    orderBy: { ref: 'asc' },
  });
  const guard = withinTime(settings.limits.expressionTime);

  const findings: Finding[] = [];
  for (const instance of instances) {
    const answers = JSON.parse(instance.answers) as Answers;
    const templates = [entityIn(instance.template), ...(editForms > 0 ? await editFormsOf(context, instance.ref) : [])];
    const forms = templates.map((template) => formOf(formIn(template), [environment]));
    const fields = guard(() => forms.flatMap((form) => shownFields(form, answers)));
    const found = await verifyRemotely(
      fields.filter(holdsItems),
      { answers },
      { validate: (it) => validateCustomItems(context, platform, it) },
    );
    const name = shortNameOf(idsByRef.get(instance.ref) ?? instance.ref);
    for (const { severity, code, message, fix = `Edit ${name}, and choose another value.` } of found) {
      // A call becomes forbidden when its template changes or goes, which the product's team cannot mend.
      const isExcused = code === 'form.not-asked';
      findings.push({ severity: isExcused ? 'warning' : severity, code, message: `In ${name}, ${message}`, fix });
    }
  }
  return distinct(findings);
}

/** Those of other domains are left out, as they are for somebody with no rights there. */
async function editFormsOf(context: Context, ref: string): Promise<Entity[]> {
  const entity = await loadEntity(context, ref);
  return entity ? findEditTemplates(context, { ...platform, grants: [] }, entity) : [];
}

/** A field can have another picker in the other form, whose values are none of a custom URL's. */
function holdsItems({ value }: ShownField): boolean {
  return listFrom(value).every((item) => answerAt(item, 'id') !== undefined);
}
