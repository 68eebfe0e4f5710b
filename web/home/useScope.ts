import { parseRef } from '../../core/catalog/refs.js';
import { useMe } from '../session.js';

export const SHOWN = 50;

/** Somebody with rights on everything has no products of their own, and is shown all. */
export function useScope(): { isAll: boolean; products: string[]; systems: string[] } {
  const { products, can } = useMe();
  const mine = products.slice(0, SHOWN);
  return {
    isAll: products.length === 0 && can('deployments.read', {}),
    products: mine,
    systems: mine.flatMap((id) => parseRef(id) ?? []),
  };
}
