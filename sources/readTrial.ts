import { dependenciesOf } from '../core/descriptors/dependenciesOf.js';
import { type Descriptor, type Part, partsOf } from '../core/descriptors/descriptor.js';
import { descriptorFrom } from '../core/descriptors/readDescriptor.js';
import { InputError } from '../core/errors.js';
import { hasErrors } from '../core/findings.js';
import { dependencyOrder } from '../core/graphs/dependencyOrder.js';
import { keyOf, shortNameOf } from '../core/urn.js';
import { textOf, valueAt } from '../core/yaml/data.js';
import { readOneYaml } from '../core/yaml/readYaml.js';
import { inlinePlaceholders } from './placeholders/inlinePlaceholders.js';
import { readTextFile } from './readTextFile.js';

/**
 * Reads a descriptor, and picks the parts to try an adapter with, in dependency order: those that are named, else the
 * file's `componentIdToProvision`, else all that have an adapter, as long as it is the same one.
 */
export async function readTrial(
  file: string,
  choice: { component?: string[]; id?: string },
): Promise<{ descriptor: Descriptor; parts: Part[] }> {
  const { document, ...parsing } = readOneYaml(await readTextFile(file), { file });
  const { descriptor, findings } = document
    ? descriptorFrom(await inlinePlaceholders(document, file), { file })
    : { ...parsing, descriptor: undefined };
  if (!descriptor || hasErrors(findings)) throw new InputError('The descriptor is not valid', { findings });

  const all = partsOf(descriptor);
  const requested = choice.id === undefined ? textOf(valueAt(document?.value, 'componentIdToProvision')) : undefined;
  const names = (choice.component ?? (requested === undefined ? undefined : [requested]))?.map(keyOf);
  const chosen = all.filter(({ key, adapterId }) => {
    if (names) return names.includes(key) || names.includes(shortNameOf(key));
    return adapterId !== undefined && adapterId === (choice.id ?? adapterId);
  });

  if (chosen.length === 0 || (!names && chosen.some(({ adapterId }) => adapterId !== chosen[0]?.adapterId))) {
    const ids = [...new Set(all.flatMap(({ adapterId }) => adapterId ?? []))];
    throw new InputError(`It is not clear which components of ${file} are for this adapter`, {
      fix: `Name them with --component, or give --id${ids.length > 0 ? ` as one of: ${ids.join(', ')}` : ''}.`,
    });
  }
  const { order } = dependencyOrder(dependenciesOf(all));
  return { descriptor, parts: chosen.sort((a, b) => order.indexOf(a.key) - order.indexOf(b.key)) };
}
