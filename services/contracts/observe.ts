import type { OpenLineageEvent } from '../../core/contracts/schemas.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import { keyOf, productOfComponent } from '../../core/urn.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';

type Dataset = NonNullable<OpenLineageEvent['job']>;

/** Takes an event's inputs as read by the products that own its job and its outputs. It says how many flows that gave. */
export async function observe(
  context: Context,
  actor: Actor,
  event: OpenLineageEvent,
  chosen: string | undefined,
): Promise<number> {
  const { db, settings } = context;
  if (chosen !== undefined) requireEnvironment(context, chosen);
  const inputs = event.inputs ?? [];
  const owners = [...(event.outputs ?? []), ...(event.job ? [event.job] : [])];
  const namesOf = ({ namespace, name }: Dataset) => [`${namespace}/${name}`, name].map(keyOf);
  const known = await db.datasetName.findMany({ where: { name: { in: [...inputs, ...owners].flatMap(namesOf) } } });
  const matching = (dataset: Dataset) => known.filter(({ name }) => namesOf(dataset).includes(name));

  // An id means the same in every environment, so the event must say which, or else it is the last that fits.
  const fitting = settings.environments.filter((name) =>
    owners.flatMap(matching).some((it) => it.environment === name),
  );
  const exact = fitting.filter((name) =>
    [...inputs, ...owners]
      .map(matching)
      .every((found) => found.length === 0 || found.some((it) => it.environment === name)),
  );
  const environment = chosen ?? fitting.find((name) => name === event.job?.namespace) ?? exact.at(-1) ?? fitting.at(-1);
  const here = (dataset: Dataset) => matching(dataset).filter((it) => it.environment === environment);
  // Two products may claim one name, and neither must stand in the other's way.
  const claimants = [...new Set(owners.flatMap(here).map(({ product }) => product))];
  const targets = claimants.filter((product) => isAllowed(actor, 'lineage.report', { product, environment }));
  if (claimants[0] && targets.length === 0) authorize(actor, 'lineage.report', { product: claimants[0], environment });

  const sources = inputs.map((dataset) => {
    const { key: source = shorten(namesOf(dataset)[0] ?? '', 600), product = productOfComponent(source) ?? source } =
      here(dataset)[0] ?? {};
    return { source, sourceProduct: product };
  });
  const flows = targets.flatMap((targetProduct) =>
    sources.map((source) => ({ ...source, targetProduct, environment })),
  );
  const rows = flows.filter(({ sourceProduct, targetProduct }) => sourceProduct !== targetProduct);
  return db.$executeRaw`
    INSERT INTO "Observation" SELECT DISTINCT environment, source, "sourceProduct", "targetProduct", now()
    FROM jsonb_populate_recordset(NULL::"Observation", ${JSON.stringify(rows)}::jsonb) ORDER BY 2, 4
    ON CONFLICT (environment, source, "targetProduct") DO UPDATE SET "seenAt" = now()`;
}
