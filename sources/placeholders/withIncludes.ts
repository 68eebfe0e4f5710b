import { contractFilesIn } from '../../core/contracts/contractFiles.js';
import { defaultLimits } from '../../core/limits.js';
import { mentionsPlaceholder, type Placeholder, placeholdersIn } from '../../core/yaml/placeholders.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import type { Reader } from '../catalog/createReader.js';
import { environmentsNamedBy, USUAL_ENVIRONMENTS } from '../catalog/environments.js';
import { isSkeleton, type Source, type SourceFile } from '../catalog/source.js';
import type { Tree } from '../trees/tree.js';
import { loadIncludes, type ReadUrl } from './loadIncludes.js';

export interface Including {
  /** Renders a skeleton, whose placeholders only show then. */
  read: Reader;
  /** Those that a skeleton is rendered for, beside the ones that its files name. */
  environments?: readonly string[];
  /** Without it, URLs are not read. */
  readUrl?: ReadUrl;
  maxSize?: number;
}

/** Reads what placeholders name into the source, so that the entity can be read again from that alone. */
export async function withIncludes(source: Source, tree: Tree, including: Including): Promise<Source> {
  const { file, parameters, configurations } = source;
  const files = [file, parameters ?? [], Object.values(configurations)].flat();
  if (!files.some(({ text }) => mentionsPlaceholder(text))) return source;

  const { readUrl, maxSize = defaultLimits.documentSize } = including;
  const load = (placeholders: Placeholder[], { path }: SourceFile) =>
    loadIncludes(placeholders, { tree, holder: path, readUrl, maxSize });
  const configured = new Map<string, Source['configurations'][string]>();
  for (const [environment, configuration] of Object.entries(configurations))
    configured.set(environment, { ...configuration, includes: await load(writtenIn(configuration), configuration) });
  const whole = { ...source, configurations: Object.fromEntries(configured) };
  if (!isSkeleton(file.text)) return { ...whole, includes: await load(writtenIn(file), file) };

  // What the parameters and the contracts name must be at hand before the skeleton can be read.
  const contracts = contractFilesIn(file.text).map((target) => ({ type: '$yaml', target }));
  const first = await load([...(parameters ? writtenIn(parameters) : []), ...contracts], file);
  const rendered = await renderedIn({ ...whole, includes: first }, including);
  return { ...whole, includes: { ...first, ...(await load(rendered, file)) } };
}

function writtenIn({ text }: SourceFile): Placeholder[] {
  return mentionsPlaceholder(text) ? readYaml(text).documents.flatMap(({ value }) => placeholdersIn(value)) : [];
}

async function renderedIn(
  source: Source,
  { read, environments = USUAL_ENVIRONMENTS }: Including,
): Promise<Placeholder[]> {
  const found: Placeholder[] = [];
  for (const environment of new Set([...environments, ...environmentsNamedBy(source)])) {
    const { pieces } = await read(source, environment);
    found.push(...pieces.flatMap(({ entity }) => placeholdersIn(entity.document)));
  }
  return found;
}
