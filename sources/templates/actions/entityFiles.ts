/** What a template adds to the entities that it makes. */
import { type Entity, entityOf } from '../../../core/catalog/entity.js';
import { landscapeOf } from '../../../core/catalog/landscape.js';
import { InputError } from '../../../core/errors.js';
import { hasErrors } from '../../../core/findings.js';
import { generatedTypeOf } from '../../../core/templates/document.js';
import { type RawFile, textFile } from '../../../core/templates/files.js';
import { composeParameters } from '../../../core/templates/parametersFile.js';
import { isMapping, type Mapping, valueAt } from '../../../core/yaml/data.js';
import { readYaml } from '../../../core/yaml/readYaml.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';
import type { Call, Run } from './action.js';

/** The `parameters.yaml` for a `%SKELETON` entity. `own` is the one that the skeleton brings along. */
export function parametersFileFor({ step, input }: Call, run: Run, own: { file?: RawFile; label: string }): RawFile {
  const { documents, findings } = readYaml(own.file?.content.toString() ?? '', { file: own.label, limits: run.limits });
  if (hasErrors(findings)) throw new InputError(`${own.label} cannot be read`, { findings });
  const shipped = documents[0]?.value;

  const parameters = composeParameters({
    answers: run.answers,
    values: { written: step.input.values, evaluated: isMapping(input.values) ? input.values : {} },
    readonly: {
      __instanceOf__: generatedTypeOf(run.template.entity),
      __globals__: Object.keys(run.globals).length > 0 ? run.globals : undefined,
    },
    shipped: isMapping(shipped) ? shipped : undefined,
  });
  return textFile(writeYaml(parameters));
}

/** Names the template's type in a static entity that would not get it by default. The other lines stay as they are. */
export function withGeneratedType(path: string, file: RawFile, template: Entity): RawFile {
  const type = /(?:^|\/)catalog-info\.ya?ml$/.test(path) ? generatedTypeOf(template) : undefined;
  if (type === undefined) return file;
  const text = file.content.toString();
  const [document, another] = readYaml(text).documents;
  if (!isMapping(document?.value) || another || !needsType(document.value, type)) return file;
  const typed = text.replace(/^(spec:.*(\r?\n))(?=(?:\s*#.*\r?\n|\s*\n)*( +)\S)/m, `$1$3instanceOf: ${type}$2`);
  return { ...file, content: Buffer.from(typed) };
}

function needsType(document: Mapping, type: string): boolean {
  const entity = entityOf(document);
  if (!type.startsWith(`${entity.kind}type:`) || valueAt(document, 'spec', 'instanceOf') !== undefined) return false;
  return landscapeOf([], { isComplete: false }).typeOf(entity)?.ref !== type;
}
