/** A run as an event of OpenLineage 2-0-2. */
import type { Dataset } from './datasets.js';
import type { Run, RunStatus } from './schemas.js';

export interface Output extends Dataset {
  columnLineage?: object;
}

interface Surroundings {
  producer: string;
  inputs: Dataset[];
  outputs: Output[];
}

const SPEC = 'https://openlineage.io/spec';
const END_TYPES: Partial<Record<RunStatus, string>> = { succeeded: 'COMPLETE', cancelled: 'ABORT' };

export function writeEvent(run: Run, moment: 'start' | 'end', { producer, inputs, outputs }: Surroundings): object {
  const { id, environment, workload, window, rows = [], error } = run;
  const facet = (schema: string, fields: object) => {
    const url = `${SPEC}/facets/${schema}.json#/$defs/${schema.replace(/.*\//, '')}`;
    return { _producer: producer, _schemaURL: url, ...fields };
  };
  const isEnd = moment === 'end';
  const statisticsOf = ({ name }: Dataset) => {
    const rowCount = rows.find(({ table }) => name === table || name.endsWith(`.${table}`))?.written;
    if (!isEnd || run.status !== 'succeeded' || rowCount === undefined) return undefined;
    return { outputStatistics: facet('1-0-2/OutputStatisticsOutputDatasetFacet', { rowCount }) };
  };
  const message = isEnd && error && [error.userMessage, ...error.moreInfo.problems].filter(isFirst).join('\n');

  return {
    eventType: isEnd ? (END_TYPES[run.status] ?? 'FAIL') : 'START',
    eventTime: isEnd ? run.endedAt : run.startedAt,
    producer,
    schemaURL: `${SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent`,
    run: {
      runId: id,
      facets: {
        nominalTime:
          window && facet('1-0-1/NominalTimeRunFacet', { nominalStartTime: window.from, nominalEndTime: window.to }),
        errorMessage: message
          ? facet('1-0-1/ErrorMessageRunFacet', { message, programmingLanguage: 'unknown' })
          : undefined,
      },
    },
    job: { namespace: environment, name: workload },
    inputs,
    outputs: outputs.map(({ columnLineage, ...dataset }) => ({
      ...dataset,
      facets: columnLineage && { columnLineage },
      outputFacets: statisticsOf(dataset),
    })),
  };
}

function isFirst(line: string, index: number, lines: string[]): boolean {
  return lines.indexOf(line) === index;
}
