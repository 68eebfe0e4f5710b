import { type Entity, listOf, specOf } from '../../core/catalog/entity.js';
import { nameIn, parseRef, urnOf } from '../../core/catalog/refs.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { useCaseTemplateIdOf } from '../../core/templates/document.js';
import { keyOf } from '../../core/urn.js';
import { textOf } from '../../core/yaml/data.js';
import type { Prisma } from '../../prisma/client/client.js';
import { entityIn } from '../catalog/store/rows.js';
import type { Context } from '../context.js';

/** Those for the entity's `useCaseTemplateId`, or for the template that made it. More than one is a fault of theirs. */
export async function findEditTemplates({ db }: Context, actor: Actor, entity: Entity): Promise<Entity[]> {
  const instance = await db.templateInstance.findUnique({ where: { ref: entity.ref }, select: { templateRef: true } });
  const own = keyOf(textOf(specOf(entity, 'mesh.useCaseTemplateId')) ?? '');
  if (!instance && !own) return [];
  // Some templates leave it to their skeleton to append the version.
  const isOwn = (id: string | undefined) => id !== undefined && [own, own.replace(/:[\d.]+$/, '')].includes(keyOf(id));
  const load = async (where: Prisma.EntityWhereInput) =>
    (
      await db.entity.findMany({
        where: { ...where, active: true },
        select: { document: true },
        orderBy: { ref: 'asc' },
      })
    ).map(entityIn);

  const forms = (await load({ kind: 'edittemplate' })).filter((form) => isOffered(form, actor, entity));
  const named = await load({ ref: { in: forms.flatMap(templatesOf) } });
  const makers = [instance?.templateRef, ...named.filter((it) => isOwn(useCaseTemplateIdOf(it))).map(({ ref }) => ref)];
  return forms.filter(
    (form) => textsAt(form, 'useCaseTemplateId').some(isOwn) || templatesOf(form).some((ref) => makers.includes(ref)),
  );
}

function templatesOf(form: Entity): string[] {
  return textsAt(form, 'useCaseTemplateRef').flatMap((ref) => parseRef(ref, { kind: 'template' }) ?? []);
}

function textsAt(form: Entity, field: string): string[] {
  return listOf(specOf(form, field)).flatMap((value) => textOf(value) ?? []);
}

/** One that names a domain serves that domain's entities, and the people who may edit all of them. */
function isOffered(form: Entity, actor: Actor, entity: Entity): boolean {
  const [wanted, own] = [form, entity].map((it) => nameIn(textOf(specOf(it, 'domain')) ?? '').toLowerCase());
  if (!wanted || wanted === own || entity.name.toLowerCase().startsWith(`${wanted}.`)) return true;
  return isAllowed(actor, 'catalog.edit', { product: urnOf('system', `${wanted}.any.0`) });
}
