import type { OpenLineageEvent } from '../../core/contracts/schemas.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import { productOfComponent } from '../../core/urn.js';
import type { Context } from '../context.js';
import { observeColumns } from '../lineage/observeColumns.js';
import { type Match, namesOf } from './matchEvent.js';

/** Takes an event's inputs as read by the products that own its job and its outputs. It says how many flows that gave. */
export async function observe(context: Context, actor: Actor, event: OpenLineageEvent, match: Match): Promise<number> {
  const { db } = context;
  const { environment, here } = match;
  const inputs = event.inputs ?? [];
  const owners = [...(event.outputs ?? []), event.job];
  // Two products may claim one name, and neither must stand in the other's way.
  const claimants = [...new Set(owners.flatMap(here).map(({ product }) => product))];
  const targets = claimants.filter((product) => isAllowed(actor, 'lineage.report', { product, environment }));
  if (claimants[0] && targets.length === 0) authorize(actor, 'lineage.report', { product: claimants[0], environment });

  if (environment !== undefined) await observeColumns(context, actor, event, environment);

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
