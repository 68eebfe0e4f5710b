import {
  keepPreviousData,
  QueryCache,
  QueryClient,
  useInfiniteQuery,
  type UseInfiniteQueryResult,
  useMutation,
  type UseMutationResult,
  useQuery,
  type UseQueryResult,
} from '@tanstack/react-query';
import { ApiError, type Arguments, createClient, type Reply, type RouteKey } from '../api-client/createClient.js';
import { allItems } from '../core/allItems.js';
import type { Page } from '../core/schemas.js';

export const SIGN_IN = ['GET /sign-in', {}] as const;

/** A list is read again this often, for as long as its page is in sight. */
const LISTS_EVERY = 10_000;

export const queries: QueryClient = new QueryClient({
  defaultOptions: { queries: { retry: (count, error) => !(error instanceof ApiError) && count < 1 } },
  // A session that has ended leads back to the sign-in page.
  queryCache: new QueryCache({
    onError: (error) => void (statusOf(error) === 401 && queries.invalidateQueries({ queryKey: SIGN_IN })),
  }),
});

export const api = createClient({
  url: location.origin,
  csrfToken: () => queries.getQueryData<Reply<'GET /sign-in'>>(SIGN_IN)?.me?.csrfToken,
});

function statusOf(error: unknown): number | undefined {
  return error instanceof ApiError ? error.problem.status : undefined;
}

interface Options<Data> {
  enabled?: boolean;
  /** While this holds of the answer, it is asked for again. */
  isChanging?: (data: Data) => boolean;
  /** Otherwise it is asked for again after so many milliseconds. */
  every?: number;
  /** Keeps showing the answer before, until the next is there. */
  isSteady?: boolean;
}

export function useApi<Key extends RouteKey>(
  key: Key,
  args: Arguments<Key>,
  { enabled, isChanging, isSteady, every }: Options<Reply<Key>> = {},
): UseQueryResult<Reply<Key>> {
  return useQuery<Reply<Key>>({
    queryKey: [key, args],
    queryFn: () => api(key, args),
    enabled,
    refetchInterval: ({ state: { data } }) => (data !== undefined && isChanging?.(data) ? 1000 : every),
    placeholderData: isSteady ? keepPreviousData : undefined,
  });
}

export type Pages<Item> = UseInfiniteQueryResult<Item[]>;
type ItemOf<Key extends RouteKey> = Reply<Key> extends { items: (infer Item)[] } ? Item : never;

/** A list that is loaded page by page. */
export function usePages<Key extends RouteKey>(
  key: Key,
  args: Arguments<Key>,
  { isChanging, every = LISTS_EVERY }: Options<ItemOf<Key>> = {},
): Pages<ItemOf<Key>> {
  return useInfiniteQuery({
    queryKey: [key, args, 'pages'],
    queryFn: ({ pageParam }) => readPage(key, args, pageParam),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ nextCursor }) => nextCursor,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    refetchInterval: ({ state: { data } }) =>
      data?.pages.some(({ items }) => items.some((item) => isChanging?.(item))) ? 1000 : every,
    placeholderData: keepPreviousData,
  });
}

/** A list that is loaded to its end. */
export function useAllItems<Key extends RouteKey>(
  key: Key,
  args: Arguments<Key>,
  { enabled, every = LISTS_EVERY }: Options<never> = {},
): UseQueryResult<ItemOf<Key>[]> {
  return useQuery({
    queryKey: [key, args, 'all'],
    queryFn: () => allItems((cursor) => readPage(key, args, cursor)),
    enabled,
    refetchInterval: every,
  });
}

function readPage<Key extends RouteKey>(key: Key, args: Arguments<Key>, cursor: string | undefined) {
  return api(key, { ...args, cursor }) as Promise<Page<ItemOf<Key>>>;
}

/** A change, after which everything on the page is read again. */
export function useAction<Input = void, Result = unknown>(
  act: (input: Input) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  return useMutation({ mutationFn: act, onSuccess: () => queries.invalidateQueries() });
}
