/** The answers of an entity, in its files. */
import { type Entity, specOf } from '../catalog/entity.js';
import { systemRefOf } from '../catalog/links.js';
import { nameIn } from '../catalog/refs.js';
import { fieldNames } from '../forms/fieldNames.js';
import { type Answers, isAnswers } from '../forms/form.js';
import { PER_ENVIRONMENT } from '../forms/pages.js';
import { answerAt } from '../forms/values.js';
import { escapeAnswer, unescapeAnswer } from '../templates/parametersFile.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, toPlain, valueAt } from '../yaml/data.js';
import { withValueAt } from '../yaml/withValueAt.js';
import { changedAnswers } from './mergeAnswers.js';

/** `sections` is what parameters.yaml holds. */
export function answersIn(sections: Data | undefined): Answers {
  const read = (section: Data | undefined, convert: (value: Data) => unknown): Answers =>
    Object.fromEntries((isMapping(section) ? entriesOf(section) : []).map(([name, value]) => [name, convert(value)]));
  const answersOf = (section: Data | undefined) => read(section, (value) => unescapeAnswer(toPlain(value)));
  const perEnvironment = valueAt(sections, PER_ENVIRONMENT);
  return {
    ...answersOf(valueAt(sections, 'parameters')),
    ...(isMapping(perEnvironment) && { [PER_ENVIRONMENT]: read(perEnvironment, answersOf) }),
  };
}

/** Writes only the answers that differ, so that an expression which somebody wrote by hand stays one. */
export function withAnswers(sections: Mapping, answers: Answers): Mapping {
  const { [PER_ENVIRONMENT]: oldBlocks, ...old } = answersIn(sections);
  const { [PER_ENVIRONMENT]: blocks, ...fresh } = answers;
  let edited = sections;
  function write(path: string[], before: unknown, after: unknown): void {
    const changes = changedAnswers(isAnswers(before) ? before : {}, isAnswers(after) ? after : {});
    for (const [name, value] of Object.entries(changes)) {
      edited = withValueAt(edited, [...path, name], escapeAnswer(value as Data) ?? undefined);
    }
  }
  write(['parameters'], old, fresh);
  for (const environment of Object.keys({ ...(oldBlocks as object), ...(blocks as object) })) {
    write([PER_ENVIRONMENT, environment], answerAt(oldBlocks, [environment]), answerAt(blocks, [environment]));
  }
  return edited;
}

/** For an entity that was made elsewhere: the fields that it has under the names of the form's. */
export function guessAnswers(entity: Entity, parameters: unknown): Answers {
  const system = systemRefOf(entity);
  const domain = textOf(specOf(entity, 'domain'));
  const parent = system && `system:${nameIn(system)}`;
  const usual: Mapping = {
    identifier: entity.name,
    domain: domain && `domain:${nameIn(domain)}`,
    dataproduct: parent,
    parentRef: parent,
    developmentGroup: specOf(entity, 'mesh.developmentGroup') ?? specOf(entity, 'owner'),
  };
  const places = [
    usual,
    ...['mesh', 'mesh.specific', 'mesh.dataContract'].map((path) => specOf(entity, path)),
    entity.document.metadata,
    entity.document.spec,
  ];
  const guesses = fieldNames(parameters).flatMap((name) => {
    const value = places.map((place) => valueAt(place, name)).find((it) => it != null);
    return value === undefined ? [] : [[name, toPlain(value)] as const];
  });
  return Object.fromEntries(guesses);
}
