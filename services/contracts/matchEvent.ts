/** Which deployed components an OpenLineage event is about. */
import type { OpenLineageEvent } from '../../core/contracts/schemas.js';
import type { Dataset } from '../../core/runs/datasets.js';
import { parentJobOf } from '../../core/runs/readEvent.js';
import { keyOf } from '../../core/urn.js';
import type { DatasetName } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';

export interface Match {
  /** None, if nothing that is deployed has the name of its job or of an output. */
  environment: string | undefined;
  /** The components of that environment that go by the name of one of its jobs or datasets. */
  here: (named: Dataset | undefined) => DatasetName[];
}

export function namesOf({ namespace, name }: Dataset): string[] {
  return [`${namespace}/${name}`, name].map(keyOf);
}

/** An id means the same in every environment, so the event must say which, or else it is the last that fits. */
export async function matchEvent(context: Context, event: OpenLineageEvent, chosen?: string): Promise<Match> {
  const { db, settings } = context;
  if (chosen !== undefined) requireEnvironment(context, chosen);
  const owners = [...(event.outputs ?? []), event.job, parentJobOf(event)].filter((it) => it !== undefined);
  const all = [...(event.inputs ?? []), ...owners];
  const known = await db.datasetName.findMany({ where: { name: { in: all.flatMap(namesOf) } } });
  const matching = (named: Dataset) => known.filter(({ name }) => namesOf(named).includes(name));

  const fitting = settings.environments.filter((name) =>
    owners.flatMap(matching).some((it) => it.environment === name),
  );
  const exact = fitting.filter((name) =>
    all.map(matching).every((found) => found.length === 0 || found.some((it) => it.environment === name)),
  );
  const environment = chosen ?? fitting.find((name) => name === event.job?.namespace) ?? exact.at(-1) ?? fitting.at(-1);
  return {
    environment,
    here: (named) => (named ? matching(named).filter((it) => it.environment === environment) : []),
  };
}
