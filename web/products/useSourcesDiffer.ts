import { useQueries } from '@tanstack/react-query';
import { differsBeyondVersion } from '../../core/catalog/compareDescriptors.js';
import { api } from '../api.js';

/**
 * Whether the sources, as the catalog last read them, differ from any of these sides. A side is an environment, or
 * `version@environment`. While that is not known, or with no side, it gives `undefined`.
 */
export function useSourcesDiffer(product: string, sides: string[]): boolean | undefined {
  const answers = useQueries({
    queries: sides.map((from) => ({
      queryKey: ['sources differ', product, from],
      queryFn: () => sourcesDiffer(product, from),
      refetchInterval: 15_000,
      // An earlier answer would speak of sources that may have been edited since.
      gcTime: 0,
      // Not asked again after an action: a release takes away the snapshot that it was asked about.
      staleTime: 'static' as const,
    })),
  }).map(({ data }) => data);
  if (answers.includes(true)) return true;
  return answers.length === 0 || answers.includes(undefined) ? undefined : false;
}

export async function sourcesDiffer(product: string, from: string): Promise<boolean> {
  return differsBeyondVersion(await api('GET /products/:product/difference', { product, from, to: 'sources' }));
}
