/** OpenLineage's `columnLineage` facet, read and written. */
import { type Data, isMapping, itemsOf, textOf, valueAt } from '../yaml/data.js';
import { type LineageRelation, type LineageSource, WHOLE } from './protocol.js';
import { printable } from './readLineage.js';
import type { Link, Relation } from './schemas.js';

interface DatasetName {
  namespace: string;
  name: string;
}

export type Place = Pick<LineageSource, 'port' | 'table'>;

interface InputField extends DatasetName {
  field: string;
  transformations: { type: string; subtype?: string }[];
}

export interface ColumnLineageFacet {
  _producer: string;
  _schemaURL: string;
  fields: Record<string, { inputFields: InputField[] }>;
  dataset: InputField[];
}

const SCHEMA =
  'https://openlineage.io/spec/facets/1-2-0/ColumnLineageDatasetFacet.json#/$defs/ColumnLineageDatasetFacet';
const LONGEST_NAME = 600;
/** The other indirect kinds, WINDOW and CONDITIONAL, shape a value. */
const DECIDES_ROWS = ['JOIN', 'FILTER', 'GROUP_BY', 'SORT'];
const TRANSFORMATIONS = {
  copied: { type: 'DIRECT', subtype: 'IDENTITY' },
  computed: { type: 'DIRECT', subtype: 'TRANSFORMATION' },
  uses: { type: 'INDIRECT' },
};

/** The datasets that a facet reads. */
export function datasetsIn(facet: Data): DatasetName[] {
  const inputs = [
    ...fieldsIn(facet).flatMap(([, field]) => itemsOf(valueAt(field, 'inputFields'))),
    ...itemsOf(valueAt(facet, 'dataset')),
  ];
  return [...new Map(inputs.map(datasetOf).map((it) => [`${it.namespace}/${it.name}`, it])).values()];
}

/** `placeOf` says which port or table a dataset is, if it knows. Any other is a table outside the product. */
export function readFacet(
  facet: Data,
  placeOf: (dataset: DatasetName) => Place | undefined,
): Pick<LineageRelation, 'columns' | 'uses'> {
  const sourcesOf = (inputs: Data[]) =>
    inputs.flatMap((input): LineageSource[] => {
      const dataset = datasetOf(input);
      const column = nameAt(input, 'field');
      return dataset.name && column ? [{ ...(placeOf(dataset) ?? { table: dataset.name }), column }] : [];
    });
  const uses = [...itemsOf(valueAt(facet, 'dataset'))];
  const columns = fieldsIn(facet).map(([name, field]) => {
    const inputs = itemsOf(valueAt(field, 'inputFields'));
    const direct = inputs.filter((input) => !onlyDecidesRows(input));
    uses.push(...inputs.filter(onlyDecidesRows));
    const isCopy = (input: Data) =>
      subtypesOf(input).join() === 'IDENTITY' || valueAt(field, 'transformationType') === 'IDENTITY';
    const from = direct.flatMap((input) => sourcesOf([input]).map((source) => ({ ...source, copied: isCopy(input) })));
    return {
      name,
      from,
      unknown: from.length < direct.length ? 'an input in its event has no name or no field' : undefined,
    };
  });
  const used = sourcesOf(uses);
  const wholes = [...columns.flatMap(({ from }) => from), ...used].map(({ port, table }) => ({
    port,
    table,
    column: WHOLE,
  }));
  return { columns, uses: [...new Map([...used, ...wholes].map((it) => [JSON.stringify(it), it])).values()] };
}

/** A column whose sources are unknown is left out, since an empty list would say that it has none. */
export function writeFacet(
  { columns }: Relation,
  { producer, datasetOf }: { producer: string; datasetOf: (relation: string) => DatasetName },
): ColumnLineageFacet {
  const inputsOf = (links: Link[] = []) =>
    links
      .filter(({ column }) => column !== WHOLE)
      .map(({ relation, column, how }) => ({
        ...datasetOf(relation),
        field: column,
        transformations: [TRANSFORMATIONS[how]],
      }));
  const known = columns.filter(
    ({ name, from, unknown }) => name !== WHOLE && (from.length > 0 || unknown === undefined),
  );
  return {
    _producer: producer,
    _schemaURL: SCHEMA,
    fields: Object.fromEntries(known.map(({ name, from }) => [name, { inputFields: inputsOf(from) }])),
    dataset: inputsOf(columns.find(({ name }) => name === WHOLE)?.from),
  };
}

function fieldsIn(facet: Data): [string, Data][] {
  const fields = valueAt(facet, 'fields');
  return Object.entries(isMapping(fields) ? fields : {}).flatMap(([name, field]): [string, Data][] =>
    name === '' || field === undefined ? [] : [[printable(name.slice(0, LONGEST_NAME)), field]],
  );
}

function nameAt(input: Data, key: string): string {
  return printable(textOf(valueAt(input, key))?.slice(0, LONGEST_NAME) ?? '');
}

function datasetOf(input: Data): DatasetName {
  return { namespace: nameAt(input, 'namespace'), name: nameAt(input, 'name') };
}

function subtypesOf(input: Data): string[] {
  return itemsOf(valueAt(input, 'transformations')).map((it) => nameAt(it, 'subtype') || nameAt(it, 'type'));
}

function onlyDecidesRows(input: Data): boolean {
  const subtypes = subtypesOf(input);
  return subtypes.length > 0 && subtypes.every((it) => it === 'INDIRECT' || DECIDES_ROWS.includes(it));
}
