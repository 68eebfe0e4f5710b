/**
 * Witboost publishes no format for exports. These are the shapes that its API takes and gives, told apart by their
 * fields, so that neither the names of files nor the wrappers around lists matter.
 */
import { looksLikeEntity } from '../catalog/entity.js';
import type { Finding, Locate, Path } from '../findings.js';
import { type Data, entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import type { YamlReading } from '../yaml/readYaml.js';

export type RecordType = 'policy' | 'adapter' | 'deployment' | 'grants';

export interface ExportRecord {
  type: RecordType;
  fields: Mapping;
  locate: Locate;
}

export const PORT_FIELDS = ['componentId', 'outputPortId', 'outputPort', 'port', 'component', 'resourceId'];
export const IDENTITY_FIELDS = ['refs', 'identities', 'identity', 'ref', 'grants'];
const POLICY_FIELDS = ['engine', 'cueScript', 'externalUrl', 'governanceAgentSpec', 'trigger'];
/** What an answer says about its own pages. */
const PAGING = ['meta', 'page', 'pagination', 'pageInfo', 'total', 'totalItems', 'nextCursor'];

export function recordsIn(files: { file: string; text: string; reading: YamlReading }[]): {
  records: ExportRecord[];
  findings: Finding[];
} {
  const records: ExportRecord[] = [];
  const findings: Finding[] = [];

  function collect(value: Data, path: Path, locate: Locate): void {
    const type = isMapping(value) ? typeOf(value) : undefined;
    if (type && isMapping(value)) {
      records.push({ type, fields: value, locate: (at) => locate([...path, ...at]) });
      // Beside a descriptor, and not in it.
      if (type === 'deployment' && !value.components && value.grants)
        collect(value.grants, [...path, 'grants'], locate);
    } else if (Array.isArray(value)) value.forEach((item, index) => collect(item, [...path, index], locate));
    else if (looksLikeEntity(value)) findings.push({ ...ENTITY, ...locate(path) });
    else if (isWrapper(value)) for (const [key, list] of listsIn(value)) collect(list, [...path, key], locate);
    else findings.push({ ...UNKNOWN, ...locate(path) });
  }

  for (const { file, text, reading } of files.toSorted((a, b) => (a.file < b.file ? -1 : 1))) {
    findings.push(...reading.findings);
    if (text.trim() === '') findings.push({ ...EMPTY, file });
    for (const { value, locate } of reading.documents) collect(value, [], locate);
  }
  return { records, findings };
}

/** The first of these fields that holds text. */
export function firstText(fields: Data | undefined, ...names: string[]): string | undefined {
  return names.map((name) => textOf(valueAt(fields, name))).find((text) => text !== undefined);
}

function typeOf(fields: Mapping): RecordType | undefined {
  const has = (...names: string[]) => names.some((name) => valueAt(fields, name) != null);
  if (has(...IDENTITY_FIELDS) && has(...PORT_FIELDS, 'provisionInfo')) return 'grants';
  if (has('provisioningDetails', 'dataProduct', 'descriptor') || (has('id') && has('components'))) return 'deployment';
  if (fields.status === 'NOT_DEPLOYED') return 'deployment';
  if (has('name') && has(...POLICY_FIELDS)) return 'policy';
  return has('url') && has('id', 'infrastructureTemplateId') ? 'adapter' : undefined;
}

/** Such as `{data: […], meta: {…}}`, or `{adapters: […], policies: […]}`. */
function isWrapper(value: Data): value is Mapping {
  return isMapping(value) && value.id === undefined && listsIn(value).length > 0;
}

/** Mappings count as lists of one, so that nothing beside a list is passed over in silence. */
function listsIn(wrapper: Mapping): [string, Data][] {
  return entriesOf(wrapper).filter(
    ([key, value]) => !PAGING.includes(key) && (Array.isArray(value) || isMapping(value)),
  );
}

const ENTITY: Finding = {
  severity: 'warning',
  code: 'import.entity',
  message: 'This is a catalog entity, and is left out',
  fix: 'Entities stay in their repositories. Add those with: meshwright catalog add',
};

const EMPTY: Finding = {
  severity: 'error',
  code: 'import.empty-file',
  message: 'This file is empty, as a failed export leaves it',
  fix: 'Export it again, or take it out of the folder.',
};

/** It is an error because it may be a list of grants, whose holders the next approval would otherwise shut out. */
const UNKNOWN: Finding = {
  severity: 'error',
  code: 'import.unknown-record',
  message: 'This is no tech adapter, policy, deployed descriptor or grant',
  fix: 'An adapter has id and url; a policy has name and engine; a descriptor has id and components; a grant has componentId and refs. Take anything else out of the folder.',
};
