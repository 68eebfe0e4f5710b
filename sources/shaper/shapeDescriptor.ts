import type { Entity } from '../../core/catalog/entity.js';
import type { Landscape } from '../../core/catalog/landscape.js';
import { type Finding, placed } from '../../core/findings.js';
import { shaperTypeOf, type Subject } from '../../core/shaper/subjects.js';
import { withSpecific } from '../../core/shaper/supplySpecific.js';
import type { Mapping } from '../../core/yaml/data.js';
import type { YamlDocument } from '../../core/yaml/readYaml.js';
import type { Shaper } from './shaper.js';
import { type Shaped, shapeSubjects } from './shapeSubjects.js';

/** Checks the parts of a descriptor against their Shaper types, and gives each the `specific` that its mappings derive. */
export async function shapeDescriptor(
  { value, locate }: YamlDocument,
  subjects: Subject[],
  shaper: Shaper | undefined,
): Promise<{ document: YamlDocument; shaped: Shaped[]; findings: Finding[] }> {
  if (!shaper) {
    return { document: { value, locate }, shaped: [], findings: placed(subjects.flatMap(notDerived), locate) };
  }
  let root = value as Mapping;
  const shaped: Shaped[] = [];
  for (const each of await shapeSubjects(shaper, subjects)) {
    const { path } = each.subject;
    if (!path) continue;
    if (each.specific) root = withSpecific(root, path, each.specific);
    const findings = each.findings.map((finding) => ({ ...finding, path: [...path, ...(finding.path ?? [])] }));
    shaped.push({ ...each, findings: placed(findings, locate) });
  }
  return { document: { value: root, locate }, shaped, findings: shaped.flatMap(({ findings }) => findings) };
}

function notDerived({ key, typeName, path }: Subject): Finding[] {
  const message = `Without the Shaper's model, ${key} is not checked as a ${typeName}, and its "specific" lacks whatever mappings would derive`;
  const fix = `Give "check" or "descriptor" the model with --shaper FILE ("meshwright shaper export" prints it), or ask the server with "meshwright plan".`;
  return path ? [{ severity: 'warning', code: 'types.shaper-not-derived', path, message, fix }] : [];
}

/** For a component whose product is not at hand, so that no descriptor is built that would check it. */
export function notShapedAlone(component: Entity, landscape: Landscape): Finding[] {
  const typeName = shaperTypeOf(landscape.typeOf(component));
  if (typeName === undefined) return [];
  const message = `Without its product, ${component.name} is not checked as a ${typeName}, and nothing is derived from it`;
  const fix = 'Give a folder that holds the whole product, or ask the server with "meshwright plan".';
  return [{ severity: 'warning', code: 'types.shaper-not-derived', path: ['metadata', 'name'], message, fix }];
}
