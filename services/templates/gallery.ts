import { type Entity, listOf, specOf, titleOf } from '../../core/catalog/entity.js';
import { type Landscape, landscapeOf } from '../../core/catalog/landscape.js';
import { linkOf } from '../../core/catalog/links.js';
import { nameIn, parseRef } from '../../core/catalog/refs.js';
import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { blueprintOf } from '../../core/templates/blueprints.js';
import {
  formIn,
  generatedTypeOf,
  statedVersionOf,
  stepsIn,
  useCaseTemplateIdOf,
} from '../../core/templates/document.js';
import type { BlueprintProgress, TemplateDetail, TemplateSummary } from '../../core/templates/schemas.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import { getEntity } from '../catalog/entities.js';
import { entityIn, loadTypes } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { pageOf, pageSize } from '../paging.js';
import { findTemplateRow } from './loadTemplate.js';

const select = { ref: true, document: true, violates: true };

export async function listTemplates(context: Context, actor: Actor, query: PageQuery): Promise<Page<TemplateSummary>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const where = { active: true, kind: { in: ['blueprint', 'template'] }, ref: { gt: query.cursor } };
  const rows = await context.db.entity.findMany({ where, select, orderBy: { ref: 'asc' }, take: size + 1 });
  const types = await typesOf(context);
  return pageOf(rows, size, { item: (row) => summaryOf(row, types), cursor: ({ ref }) => ref });
}

export async function getTemplate(context: Context, actor: Actor, name: string): Promise<TemplateDetail> {
  authorize(actor, 'catalog.read');
  const row = await findTemplateRow(context, name);
  const entity = entityIn(row);
  return {
    ...summaryOf(row, await typesOf(context)),
    parameters: formIn(entity),
    steps: stepsIn(entity).map(({ id, name, action }) => ({ id, name, action })),
    findings: (await getEntity(context, actor, entity.ref)).findings,
  };
}

/** Which of a blueprint's templates a product has used, and which it can use next. Without one, only the first. */
export async function getBlueprint(
  context: Context,
  actor: Actor,
  { name, product }: { name: string; product?: string },
): Promise<BlueprintProgress> {
  authorize(actor, 'catalog.read');
  const row = await findTemplateRow(context, name, 'blueprint');
  const { main = '', parts, parentField } = blueprintOf(entityIn(row));
  const all = [{ ref: main, dependencies: [] }, ...parts];
  const where = { active: true, kind: 'template', ref: { in: all.map(({ ref }) => ref) } };
  const templates = new Map((await context.db.entity.findMany({ where, select })).map((it) => [it.ref, it]));
  const [system, ...components] = product === undefined ? [] : await membersOf(context, product);
  const made = await madeFrom(context, [...templates.values()].map(entityIn), components);
  if (system) made.set(main, [system.ref]);

  const types = await typesOf(context);
  const domain = system && linkOf(system, 'domain')?.text;
  return {
    ...summaryOf(row, types),
    answers: system
      ? { ...(domain && { domain: `domain:${nameIn(domain)}` }), [parentField]: `system:${system.name}` }
      : {},
    parts: all.map(({ ref, dependencies }) => {
      const template = templates.get(ref);
      const needed = ref === main ? [] : [...new Set([main, ...dependencies])];
      return {
        ref,
        template: template && summaryOf(template, types),
        made: made.get(ref) ?? [],
        waitsFor: needed.filter((other) => !made.get(other)?.length),
      };
    }),
  };
}

/** The system, and then its components. */
async function membersOf({ db }: Context, product: string): Promise<Entity[]> {
  const ref = parseRef(product, { kind: 'system' }) ?? '';
  const system = await db.entity.findFirst({ where: { active: true, kind: 'system', ref }, select });
  if (!system) throw new NotFoundError(`The catalog has no product "${product}"`, { fix: 'Check its name.' });
  const parts = await db.relation.findMany({ where: { target: ref, type: 'partOf' } });
  const where = { active: true, ref: { in: parts.map(({ source }) => source) } };
  return [system, ...(await db.entity.findMany({ where, select }))].map(entityIn);
}

/** A component that was made elsewhere is known by its `useCaseTemplateId`. */
async function madeFrom({ db }: Context, templates: Entity[], components: Entity[]): Promise<Map<string, string[]>> {
  const instances = await db.templateInstance.findMany({
    where: { ref: { in: components.map(({ ref }) => ref) } },
    select: { ref: true, templateRef: true },
  });
  const origins = new Map(instances.map(({ ref, templateRef }) => [ref, templateRef]));
  return new Map(
    templates.map((template) => {
      const id = useCaseTemplateIdOf(template);
      const isItsOwn = (component: Entity) =>
        origins.has(component.ref)
          ? origins.get(component.ref) === template.ref
          : id !== undefined && specOf(component, 'mesh.useCaseTemplateId') === id;
      return [template.ref, components.filter(isItsOwn).map(({ ref }) => ref)];
    }),
  );
}

async function typesOf(context: Context): Promise<Landscape> {
  return landscapeOf(await loadTypes(context), { isComplete: true });
}

function summaryOf(row: { document: string; violates: boolean }, types: Landscape): TemplateSummary {
  const entity = entityIn(row);
  const about = (key: string) => valueAt(entity.document, 'metadata', key);
  const isBlueprint = entity.kind === 'blueprint';
  const generates = generatedTypeOf(entity);
  const type = types.find(generates);
  return {
    ref: entity.ref,
    name: entity.name,
    kind: isBlueprint ? 'blueprint' : 'template',
    title: titleOf(entity),
    description: textOf(about('description')),
    tags: listOf(about('tags')).flatMap((tag) => textOf(tag) ?? []),
    version: statedVersionOf(entity),
    generates,
    category: isBlueprint ? 'Blueprint' : type ? titleOf(type) : (textOf(specOf(entity, 'type')) ?? 'Other'),
    isValid: !row.violates,
  };
}
