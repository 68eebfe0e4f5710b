import type { ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import type { Policy } from '../../core/governance/schemas.js';
import { useApi } from '../api.js';
import { Chart } from '../charts/Chart.js';
import { useQueryState } from '../paths.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';

const LINES_SHOWN = 5;

export function MetricChart({ policy: { id: policy, name, rule } }: { policy: Policy }): ReactNode {
  const [{ resource }, setState] = useQueryState();
  const latest = useApi('GET /policy-results', { policy, limit: 1000 }).data?.items ?? [];
  const query = useApi('GET /policy-results', { policy, resource, history: true, limit: 1000 });
  const lines = new Map<string, [number, number][]>();
  for (const { value, at, environment, ...result } of query.data?.items.toReversed() ?? []) {
    const label = `${nameIn(result.resource)} in ${environment}`;
    if (value !== undefined) lines.set(label, [...(lines.get(label) ?? []), [Date.parse(at), value]]);
  }
  const options = [...new Set(latest.map((it) => it.resource))].sort().map((id): [string, string] => [id, nameIn(id)]);
  const choice = (
    <Choice
      label="Resource"
      value={resource ?? ''}
      options={[['', 'All'], ...options]}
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
