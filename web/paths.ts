import { useSearchParams } from 'wouter';
import { kindIn, productUrnOf } from '../core/catalog/refs.js';

export function productPath(id: string): string {
  return `/products/${encodeURIComponent(id).replaceAll('%3A', ':')}`;
}

export function listingPath({ environment, id }: { environment: string; id: string }): string {
  return `/marketplace/${environment}/${encodeURIComponent(id).replaceAll('%3A', ':')}`;
}

export function runPath(id: string): string {
  return `/workload-runs/${id}`;
}

export function policyPath(name: string): string {
  return `/policies/${encodeURIComponent(name)}`;
}

/** `ref` is in the form `kind:namespace/name`. */
export function entityPath(ref: string): string {
  return ref.startsWith('system:default/')
    ? productPath(productUrnOf(ref))
    : `/catalog/${kindIn(ref)}/${ref.slice(ref.indexOf(':') + 1)}`;
}

/** A parameter that is empty, false or missing is left out. */
export function withQuery(path: string, parameters: object): string {
  const query = queryOf(parameters).toString();
  return query ? `${path}?${query}` : path;
}

function queryOf(parameters: object): URLSearchParams {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
}

/** State that lives in the URL's query, so that every view can be linked to. */
export function useQueryState(): [
  Record<string, string | undefined>,
  (changes: Record<string, string | undefined>) => void,
] {
  const [params, setParams] = useSearchParams();
  const state = Object.fromEntries(params);
  return [state, (changes) => setParams(queryOf({ ...state, ...changes }), { replace: true })];
}
