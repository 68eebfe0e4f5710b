/** A contract in ODCS as a component, and back. */
import { segmentOf } from '../catalog/refs.js';
import { parseUrn } from '../urn.js';
import { type Mapping, textOf, valueAt } from '../yaml/data.js';
import { contractOf, isEmbedded } from './contractOf.js';
import { asCustom, compact, customOf, mappingsIn } from './standards.js';

export interface ImportOptions {
  /** The id of the product that it is to be part of. */
  product?: string;
  adapterId?: string;
}

const WIRING = ['infrastructureTemplateId', 'useCaseTemplateId', 'dependsOn', 'readsFrom'];

/** The contract is embedded as it is, so that nothing of it can be lost. */
export function componentOfOdcs(contract: Mapping, { product, adapterId }: ImportOptions = {}): Mapping {
  const id = textOf(contract.id) ?? '';
  const version = textOf(contract.version) ?? '0.0.0';
  const [object] = mappingsIn(contract.schema);
  const name = textOf(contract.name) ?? textOf(object?.name) ?? (id || 'contract');
  const stem =
    (product && parseUrn(product)?.segments.join(':')) ?? stemOf({ ...contract, name: contract.dataProduct ?? name });
  return {
    id: !product && parseUrn(id)?.type === 'cmp' ? id : `urn:dmb:cmp:${stem}:${segmentOf(name)}`,
    ...compact({
      name,
      kind: 'outputport',
      version,
      description: textOf(valueAt(contract, 'description', 'purpose') ?? object?.description),
    }),
    dependsOn: [],
    ...compact(Object.fromEntries(WIRING.map((key) => [key, customOf(contract, key)]))),
    ...compact({ infrastructureTemplateId: adapterId }),
    specific: {},
    __dataContractEnabled: true,
    dataContract: contract,
  };
}

/** `domain:name:major` */
export function stemOf({ domain, name, version }: Mapping): string {
  const major = /^v?(\d+)/.exec(textOf(version) ?? '')?.[1] ?? '0';
  return [segmentOf(textOf(domain) ?? 'default'), segmentOf(textOf(name) ?? 'product'), Number(major)].join(':');
}

/** `specific` is left out, since it is for the tech adapter alone. */
export function odcsOfComponent(component: Mapping, product: Mapping = {}): Mapping {
  const contract = contractOf(component);
  if (isEmbedded(component)) return contract;
  const wiring = asCustom(Object.fromEntries(WIRING.map((key) => [key, component[key]])));
  return compact({
    ...contract,
    domain: textOf(product.domain),
    dataProduct: textOf(product.name),
    servers: mappingsIn(contract.servers).map((server) => compact({ ...server, environment: product.environment })),
    customProperties: [...mappingsIn(contract.customProperties), ...wiring],
  });
}
