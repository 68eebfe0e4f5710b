import type { Descriptor, Part } from '../descriptors/descriptor.js';
import { withInfos } from '../provisioning/composeRequest.js';
import { keyOf } from '../urn.js';
import { itemsOf, type Mapping } from '../yaml/data.js';
import { writeJson } from '../yaml/json.js';

interface Options {
  descriptor: Descriptor;
  parts: ReadonlyMap<string, Part>;
  part: Part;
  /** The `info` of the parts around it, by key. */
  infos: ReadonlyMap<string, Mapping>;
  /** The adapter's whole answer to the last provisioning. */
  result: Mapping;
  /** Who should have access, unless that is in doubt. */
  refs: string[] | undefined;
}

/**
 * The body of `/v1/drift`, which has the form of `updateacl`'s. Of the product's components it holds only this one and
 * its dependencies, so that the cost of a check grows with their number and not with its square.
 */
export function composeDriftRequest({ descriptor, parts, part, infos, result, refs }: Options): Buffer[] {
  const all = itemsOf(descriptor.root.components);
  const needed = [part, ...part.dependsOn.flatMap((id) => parts.get(keyOf(id)) ?? [])];
  const indexes = [...new Set(needed.map(({ path }) => Number(path[1])))].sort((a, b) => a - b);
  const components = part === descriptor.system ? all : indexes.map((index) => all[index] ?? null);

  const dataProduct = withInfos({ ...descriptor.root, components }, infos);
  const request = writeJson({ dataProduct, componentIdToProvision: part.id });
  return [Buffer.from(JSON.stringify({ refs, provisionInfo: { request, result: writeJson(result) } }))];
}
