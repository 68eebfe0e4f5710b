/** Entity references. The form for comparing is `kind:namespace/name`, in lower case. */
import { parseUrn } from '../urn.js';

const KINDS_BY_URN: Record<string, string> = {
  dmn: 'domain',
  dp: 'system',
  sys: 'system',
  cmp: 'component',
  rsr: 'resource',
  ex: 'resource',
  taxonomy: 'taxonomy',
};
const URNS_BY_KIND = new Map(Object.entries({ domain: 'dmn', system: 'dp', component: 'cmp', resource: 'rsr' }));

/** How many segments a component's URN has: domain, product, major version and name. One more names a subcomponent. */
const COMPONENT_SEGMENTS = 4;

/**
 * Reads `[kind:][namespace/]name` or a URN. A subcomponent's URN gives its parent, since it is no entity of its own.
 * Gives `undefined` for text that is neither, or that lacks a kind and has no default.
 */
export function parseRef(text: string, defaults: { kind?: string; namespace?: string } = {}): string | undefined {
  const urn = parseUrn(text.trim());
  if (urn) {
    const isSubcomponent = urn.type === 'cmp' && urn.segments.length === COMPONENT_SEGMENTS + 1;
    const name = urn.segments.slice(0, isSubcomponent ? -1 : undefined).join('.');
    return Object.hasOwn(KINDS_BY_URN, urn.type)
      ? `${KINDS_BY_URN[urn.type] ?? ''}:default/${name}`.toLowerCase()
      : undefined;
  }
  const match = /^(?:([a-z][a-z\d]*):)?(?:([^\s:/]+)\/)?([^\s:/]+)$/i.exec(text.trim());
  const [, kind = defaults.kind, namespace = defaults.namespace ?? 'default', name] = match ?? [];
  return kind && name && text.length <= 400 ? `${kind}:${namespace}/${name}`.toLowerCase() : undefined;
}

export function kindIn(ref: string): string {
  return ref.slice(0, ref.indexOf(':'));
}

/** The name in a reference of any form, as it was spelled. */
export function nameIn(text: string): string {
  return parseUrn(text)?.segments.join('.') ?? text.replace(/^.*[:/]/s, '');
}

/** `system` and `finance.cashflow.0` give `urn:dmb:dp:finance:cashflow:0`. */
export function urnOf(kind: string, name: string): string {
  return `urn:dmb:${URNS_BY_KIND.get(kind) ?? kind}:${name.replaceAll('.', ':')}`;
}

/** The URN of the product that a system's name or reference stands for. */
export function productUrnOf(system: string): string {
  return urnOf('system', nameIn(system));
}

/** The last segment of a subcomponent's id. */
export function segmentOf(name: string): string {
  return name
    .trim()
    .normalize('NFKD')
    .replaceAll(/\p{M}/gu, '')
    .toLowerCase()
    .replaceAll(/[^\p{L}\p{N}_-]+/gu, '-');
}

/** The URN of a product that may be given by its name. */
export function productIdOf(name: string): string {
  const ref = parseRef(name, { kind: 'system' });
  return ref?.startsWith('system:') ? productUrnOf(name) : name;
}
