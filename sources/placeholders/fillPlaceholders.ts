import { standardOf } from '../../core/contracts/standards.js';
import type { Finding, Path } from '../../core/findings.js';
import { escapeIncluded } from '../../core/templates/parametersFile.js';
import type { Data } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import { type Placeholder, replacePlaceholders } from '../../core/yaml/placeholders.js';
import type { YamlDocument } from '../../core/yaml/readYaml.js';
import { type Includes, keyOf, tooMuchIncluded } from './loadIncludes.js';

export interface Filling {
  includes: Includes | undefined;
  /** What holds the placeholders. */
  holder: 'template' | 'entity' | 'descriptor' | 'configuration' | 'parameters';
  maxSize: number;
}

/** Puts the content in the place of each placeholder. One that has not been read stays, for a descriptor's check to find. */
export function fillPlaceholders(
  { value, locate }: YamlDocument,
  { includes, holder, maxSize }: Filling,
): { value: Data; findings: Finding[] } {
  const findings: Finding[] = [];
  if (!includes) return { value, findings };
  const code = `${holder}.placeholder`;
  let size = 0;

  const filled = replacePlaceholders(value, (placeholder, path) => {
    const included = includes[keyOf(placeholder)];
    if (!included) return undefined;
    const isContract = (holder === 'entity' || holder === 'descriptor') && mayNameContract(placeholder, path);
    if ('fault' in included) {
      if (!isContract) findings.push({ code, path, ...included.fault, ...locate(path) });
      if (holder !== 'template') return undefined;
      // A template's form can be checked without the part that a URL holds.
      return placeholder.type === '$text' ? '' : {};
    }
    size += included.json.length;
    if (size > maxSize) {
      const message = `Cannot include ${placeholder.target}: ${tooMuchIncluded(maxSize)}`;
      findings.push({ severity: 'error', code, path, message, fix: 'Include less.', ...locate(path) });
      return undefined;
    }
    const content = readJson(included.json);
    return isContract && standardOf(content) ? undefined : content;
  });
  return { value: holder === 'parameters' ? escapeIncluded(value, filled) : filled, findings };
}

/** A standard's contract is left to the reader of contracts, which also converts and checks it. */
function mayNameContract({ type, target }: Placeholder, path: Path): boolean {
  return type === '$yaml' && path.at(-1) === 'dataContract' && /\.(?:ya?ml|json)$/i.test(target);
}
