import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { UnitSummary } from '../../core/provisioning/schemas.js';
import { type ProductionTrend } from '../../core/trends/schemas.js';
import { keyOf } from '../../core/urn.js';
import { useAllItems, useApi } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { useTroubledContracts } from '../contracts/useTroubledContracts.js';
import { listingPath, productPath, runPath } from '../paths.js';
import { useMe } from '../session.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { useScope } from './useScope.js';

const FAILURES_SHOWN = 20;

interface Failure {
  href: string;
  what: string;
  status: string;
}

/** What is wrong with the reader's products. It says that nothing is only when every source has answered. */
export function Failing({ units, trend }: { units: UnitSummary[]; trend: ProductionTrend }): ReactNode {
  const { can } = useMe();
  const { isAll, systems } = useScope();
  const filter = isAll
    ? undefined
    : [
        systems.map((ref) => `relations.partOf=${ref}`).join(),
        ['kind=system', ...systems.map((ref) => `metadata.name=${nameIn(ref)}`)].join(),
      ];
  const invalid = useApi(
    'GET /entities',
    { invalid: true, filter, limit: 10 },
    { enabled: isAll || systems.length > 0 },
  );
  const contracts = useTroubledContracts({ every: 15_000 });
  const compliance = useAllItems('GET /compliance', { limit: 1000 }, { enabled: can('policies.read'), every: 60_000 });
  const unanswered = [invalid, contracts, compliance].find(({ isLoading, error }) => isLoading || error);
  if (unanswered) return <Loaded<unknown> query={unanswered}>{() => null}</Loaded>;

  const own = new Set(units.map(({ id, environment }) => `${keyOf(id)} ${environment}`));
  const isOwn = (it: { product: string; environment: string }) => own.has(`${keyOf(it.product)} ${it.environment}`);
  const failures: Failure[] = [
    ...units
      .filter(({ status }) => status === 'failed')
      .map(({ id, name, environment, status }) => ({
        href: productPath(id),
        what: `${name} in ${environment}`,
        status,
      })),
    ...trend.failing.map(({ runId, name, product, environment, status }) => ({
      href: runPath(runId),
      what: `The last run of ${name} of ${units.find(({ id }) => keyOf(id) === product)?.name ?? nameIn(product)} in ${environment}`,
      status,
    })),
    ...trend.late.map((port) => ({
      href: listingPath(port),
      what: `${port.name} in ${port.environment}`,
      status: 'late',
    })),
    ...units
      .filter(({ drifted }) => drifted)
      .map(({ id, name, environment }) => ({
        href: `${productPath(id)}/drift`,
        what: `${name} in ${environment}`,
        status: 'drifted',
      })),
    ...(contracts.data ?? []).filter(isOwn).map((contract) => ({
      href: `${listingPath(contract)}/contract`,
      what: `The contract of ${contract.name} in ${contract.environment}`,
      status: contract.status,
    })),
    ...(compliance.data ?? [])
      .filter((it) => it.status === 'violating' && isOwn(it))
      .map(({ product, name, environment, status }) => ({
        href: `${productPath(product)}/compliance`,
        what: `Policies on ${name} in ${environment}`,
        status,
      })),
  ];
  const entities = invalid.data?.items ?? [];
  if (failures.length + entities.length === 0) {
    return (
      <Empty title="Nothing is failing">
        Failed deployments and runs, late data, drift, violated or stale contracts, broken policies and invalid files
        show here.
      </Empty>
    );
  }
  return (
    <ul className="list">
      {failures.slice(0, FAILURES_SHOWN).map(({ href, what, status }) => (
        <li key={href + what} className="row spread">
          <Link href={href}>{what}</Link>
          <Status of={status} />
        </li>
      ))}
      {failures.length > FAILURES_SHOWN && <li className="muted">and {failures.length - FAILURES_SHOWN} more</li>}
      {entities.map(({ ref }) => (
        <li key={ref} className="row spread">
          <EntityLink to={ref} />
          <Status of="invalid" />
        </li>
      ))}
    </ul>
  );
}
