import type { ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import type { Policy } from '../../core/governance/schemas.js';
import { useApi } from '../api.js';
import { Chart } from '../charts/Chart.js';
import { useQueryState } from '../paths.js';
import { Choice } from '../ui/Fields.js';
import { useNames } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';

const LINES_SHOWN = 5;
const EVERY = 10_000;

export function MetricChart({ policy: { id: policy, name, rule } }: { policy: Policy }): ReactNode {
  const [{ resource }, setState] = useQueryState();
  const latest = useApi('GET /policy-results', { policy, limit: 1000 }, { every: EVERY }).data?.items ?? [];
  const query = useApi('GET /policy-results', { policy, resource, history: true, limit: 1000 }, { every: EVERY });
  const ids = [...new Set([...latest, ...(query.data?.items ?? [])].map((it) => it.resource))].sort();
  const names = useNames(ids);
  // Two major versions of a product share its name, and must not share a line.
  const isUnique = (id: string) => [...names.values()].filter((it) => it === names.get(id)).length === 1;
  const labels = new Map(ids.map((id) => [id, (isUnique(id) ? names.get(id) : undefined) ?? nameIn(id)]));
  const lines = new Map<string, [number, number][]>();
  for (const { value, at, environment, ...result } of query.data?.items.toReversed() ?? []) {
    const label = `${labels.get(result.resource)} in ${environment}`;
    if (value !== undefined) lines.set(label, [...(lines.get(label) ?? []), [Date.parse(at), value]]);
  }
  const choice = (
    <Choice
      label="Show"
      value={resource ?? ''}
      options={[['', 'All'], ...labels]}
      onChange={({ target }) => setState({ resource: target.value })}
    />
  );
  const bounds = (rule.thresholds ?? []).flatMap(({ above, below }) => [above ?? [], below ?? []].flat());

  return (
    <Card
      title={lines.size > LINES_SHOWN ? `Over time: ${LINES_SHOWN} of ${lines.size}` : 'Over time'}
      actions={choice}
    >
      <Loaded query={query}>
        {() =>
          lines.size > 0 ? (
            <Chart
              label={`${name} over time`}
              series={[...lines].slice(0, LINES_SHOWN).map(([name, points]) => ({ name, points }))}
              bounds={bounds}
            />
          ) : (
            <Empty title="Nothing has been measured yet" />
          )
        }
      </Loaded>
    </Card>
  );
}
