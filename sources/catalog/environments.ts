import { isMapping, valueAt } from '../../core/yaml/data.js';
import { readYaml } from '../../core/yaml/readYaml.js';
import type { Source } from './source.js';

/** Those of a server with no settings, for where no server can be asked. */
export const USUAL_ENVIRONMENTS = ['development', 'qa', 'production'];

export function environmentsNamedBy({ configurations, parameters }: Source): string[] {
  const blocks = valueAt(readYaml(parameters?.text ?? '').documents[0]?.value, 'environmentParameters');
  return [...Object.keys(configurations), ...(isMapping(blocks) ? Object.keys(blocks) : [])];
}
