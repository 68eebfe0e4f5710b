/** Traits, their relationships, types and mappings. */
import { ExpectedError, InputError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Item, Section } from '../../core/shaper/documents.js';
import {
  addMapping,
  addTrait,
  addTraitLink,
  addType,
  changeConstraints,
  removeMapping,
  removeTrait,
  removeTraitLink,
  removeType,
  replaceMapping,
} from '../../core/shaper/editModel.js';
import { fault, orRefusal } from '../../core/shaper/faults.js';
import { requireMapping } from '../../core/shaper/model.js';
import { readMapping, readTrait, readTraitLink, readType } from '../../core/shaper/readDefinition.js';
import type { Applied, File, MappingKey, Model, ModelOverview, TraitLink } from '../../core/shaper/schemas.js';
import { shaperTypeOf } from '../../core/shaper/subjects.js';
import type { Data } from '../../core/yaml/data.js';
import { applyItems, readItems } from '../../sources/shaper/applyItems.js';
import { requireSoundConstraints } from '../../sources/shaper/checkConstraints.js';
import type { Shaper } from '../../sources/shaper/shaper.js';
import { openShaper } from '../catalog/openShaper.js';
import { loadTypes } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { changeModel } from './changeModel.js';
import { refuseErrors } from './instances.js';

export type Addition = Pick<Item, 'value'> & { section: Section };

export type Removal = { trait: string } | { link: TraitLink } | { type: string } | { mapping: MappingKey };

const ADDITIONS: Record<Section, (shaper: Shaper, value: Data) => Model | Promise<Model>> = {
  traits: ({ model }, value) => addTrait(model, readTrait(value)),
  relationships: ({ model }, value) => addTraitLink(model, readTraitLink(value)),
  async entityTypes({ model, cue }, value) {
    const type = readType(value);
    const next = addType(model, type);
    await requireSoundConstraints(cue, type);
    return next;
  },
  mappingDefinitions: ({ model }, value) => addMapping(model, readMapping(value)),
};

export async function readModel(context: Context, actor: Actor): Promise<Model> {
  authorize(actor, 'shaper.read');
  return (await openShaper(context)).model;
}

export async function describeModel(context: Context, actor: Actor): Promise<ModelOverview> {
  const model = await readModel(context, actor);
  const groups = await context.db.shaperInstance.groupBy({ by: ['typeName'], _count: true });
  const bindings = (await loadTypes(context)).flatMap((catalogType) => {
    const type = shaperTypeOf(catalogType);
    return type === undefined ? [] : { type, catalogType: catalogType.ref };
  });
  return { ...model, bindings, counts: groups.map(({ typeName, _count }) => ({ type: typeName, instances: _count })) };
}

/** Adds them in their order. One that is refused does not stop the rest, and has its error in its place. */
export async function addDefinitions(
  context: Context,
  actor: Actor,
  additions: Addition[],
): Promise<(ExpectedError | undefined)[]> {
  const { refusals } = await changeModel(context, actor, async (shaper) => {
    let { model } = shaper;
    const refusals = [];
    for (const { section, value } of additions) {
      const outcome = await orRefusal(() => ADDITIONS[section]({ ...shaper, model }, value));
      refusals.push(outcome instanceof ExpectedError ? outcome : undefined);
      if (!(outcome instanceof ExpectedError)) model = outcome;
    }
    return { model, refusals };
  });
  return refusals;
}

export async function addDefinition(context: Context, actor: Actor, addition: Addition): Promise<void> {
  const [refusal] = await addDefinitions(context, actor, [addition]);
  if (refusal) throw refusal;
}

/** Stored instances are not checked again. */
export async function updateConstraints(context: Context, actor: Actor, value: Data): Promise<void> {
  await changeModel(context, actor, async ({ model, cue }) => {
    const type = readType(value);
    const next = changeConstraints(model, type);
    await requireSoundConstraints(cue, type);
    return { model: next };
  });
}

/** The references stay as they are. What the mapping has derived is derived again. */
export async function updateMapper(context: Context, actor: Actor, value: Data): Promise<void> {
  await changeModel(context, actor, ({ model }) => {
    const { mappingKey, mapper } = readMapping(value);
    return { model: replaceMapping(model, { ...requireMapping(model, mappingKey), mapper }) };
  });
}

export async function removeDefinition(context: Context, actor: Actor, removal: Removal): Promise<void> {
  await changeModel(context, actor, ({ model }) => {
    if ('trait' in removal) return { model: removeTrait(model, removal.trait) };
    if ('link' in removal) return { model: removeTraitLink(model, readTraitLink(removal.link)) };
    if ('type' in removal) return { model: removeType(model, removal.type) };
    return { model: removeMapping(model, removal.mapping) };
  });
}

/** Makes the model hold what the files say: all of it, or nothing. It removes nothing, and is safe to repeat. */
export async function applyDefinitions(
  context: Context,
  actor: Actor,
  { files, dryRun = false }: { files: File[]; dryRun?: boolean },
): Promise<Applied> {
  authorize(actor, 'shaper.manage');
  const { items, findings: unread } = await readItems(files, context.settings.limits);
  const { changes, findings } = await changeModel(context, actor, async (shaper) => {
    const fix = 'Give instances to "meshwright shaper create".';
    const strays = items
      .filter(({ section }) => section === 'instances')
      .map(({ locate }) => ({
        ...fault('unknown-document', [], 'This is an instance, not a definition', fix),
        ...locate([]),
      }));
    const applied = await applyItems(shaper, items);
    const findings = [...unread, ...strays, ...applied.findings];
    refuseErrors(findings);
    if (items.length === 0) throw new InputError('The files define nothing');
    return { ...applied, findings, model: dryRun ? shaper.model : applied.model };
  });
  return { status: dryRun ? 'valid' : 'applied', changes, findings };
}
