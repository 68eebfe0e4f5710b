/** Brings a model in line with some files: what is new is added, and what may change is changed. */
import { readYamlAside } from '../../clients/yaml/readYamlAside.js';
import { ExpectedError, NotFoundError } from '../../core/errors.js';
import { type Finding, placed } from '../../core/findings.js';
import { compileMapping } from '../../core/shaper/compileMapping.js';
import { type Item, itemsIn, type Section, SECTIONS } from '../../core/shaper/documents.js';
import {
  addMapping,
  addTrait,
  addTraitLink,
  addType,
  changeConstraints,
  definedTwice,
  idOfLink,
  replaceMapping,
} from '../../core/shaper/editModel.js';
import { findingsOf, orRefusal } from '../../core/shaper/faults.js';
import { allTraits, findMapping, idOfMapping } from '../../core/shaper/model.js';
import { readMapping, readTrait, readTraitLink, readType } from '../../core/shaper/readDefinition.js';
import type { File, Model, ModelChange } from '../../core/shaper/schemas.js';
import type { Data } from '../../core/yaml/data.js';
import type { DocumentLimits } from '../../core/yaml/documentLimits.js';
import { requireSoundConstraints } from './checkConstraints.js';
import type { Shaper } from './shaper.js';

type Start = Pick<Shaper, 'model' | 'cue'>;
type Edit = ModelChange & { model: Model; warnings?: Finding[] };

const EDITS: Record<Section, (start: Start, value: Data) => Edit | Promise<Edit>> = {
  traits({ model }, value) {
    const trait = readTrait(value);
    const isKnown = allTraits(model).some((it) => it.name === trait.name && it.inheritsFrom === trait.inheritsFrom);
    const next = isKnown ? model : addTrait(model, trait);
    return { kind: 'trait', id: trait.name, status: isKnown ? 'unchanged' : 'added', model: next };
  },
  relationships({ model }, value) {
    const link = readTraitLink(value);
    const next = addTraitLink(model, link);
    return { kind: 'relationship', id: idOfLink(link), status: next === model ? 'unchanged' : 'added', model: next };
  },
  async entityTypes({ model, cue }, value) {
    const type = readType(value);
    const old = model.entityTypes.find(({ name }) => name === type.name);
    const next = old ? changeConstraints(model, type) : addType(model, type);
    const status = statusOf(old?.schema, type.schema);
    if (status !== 'unchanged') await requireSoundConstraints(cue, type);
    return { kind: 'type', id: type.name, status, model: next };
  },
  mappingDefinitions({ model }, value) {
    const mapping = readMapping(value);
    const old = findMapping(model, mapping.mappingKey);
    const next = old ? replaceMapping(model, mapping) : addMapping(model, mapping);
    const { warnings } = compileMapping(next, mapping);
    return {
      kind: 'mapping',
      id: idOfMapping(mapping.mappingKey),
      status: statusOf(old, mapping),
      model: next,
      warnings,
    };
  },
};

function statusOf(old: unknown, next: unknown): ModelChange['status'] {
  if (old === undefined) return 'added';
  return JSON.stringify(old) === JSON.stringify(next) ? 'unchanged' : 'changed';
}

export async function readItems(
  files: File[],
  limits?: DocumentLimits,
): Promise<{ items: Item[]; findings: Finding[] }> {
  const readings = [];
  for (const { file, text } of files) readings.push(await readYamlAside(text, { file, limits }));
  const contents = readings.flatMap(({ documents }) => documents.map(itemsIn));
  return {
    items: contents.flatMap(({ items }) => items),
    findings: [...readings, ...contents].flatMap(({ findings }) => findings),
  };
}

/** Offline, `isPartial` makes a name that these items do not define a mere warning: a server may know it. */
export async function applyItems(
  start: Start,
  items: Item[],
  { isPartial = false } = {},
): Promise<{ model: Model; changes: ModelChange[]; findings: Finding[] }> {
  let { model } = start;
  const changes = new Map<string, ModelChange>();
  const findings: Finding[] = [];
  for (const section of SECTIONS) {
    for (const { value, locate } of items.filter((item) => item.section === section)) {
      const outcome = await orRefusal(async () => {
        const { model: next, warnings = [], ...change } = await EDITS[section]({ ...start, model }, value);
        const key = `${change.kind} ${change.id}`;
        if (changes.has(key)) throw definedTwice(change.kind, change.id);
        changes.set(key, change);
        if (change.status !== 'unchanged') model = next;
        return warnings;
      });
      findings.push(
        ...placed(outcome instanceof ExpectedError ? gradedFindingsOf(outcome, isPartial) : outcome, locate),
      );
    }
  }
  return { model, changes: [...changes.values()], findings };
}

export function gradedFindingsOf(error: ExpectedError, isPartial: boolean): Finding[] {
  if (!isPartial || !(error instanceof NotFoundError)) return findingsOf(error);
  const message = `${error.message} in these files, so this was not checked further`;
  return [{ severity: 'warning', code: 'shaper.unknown-name', path: [], message, fix: error.fix }];
}
