import { useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { idOfAnswer } from '../../../core/forms/pickers/references.js';
import type { Option, OptionSource } from '../../../core/forms/schemas.js';
import { isOption } from '../../../core/forms/verifyAnswers.js';
import type { Page } from '../../../core/schemas.js';
import { useDebounced } from '../../ui/useDebounced.js';
import { lookups } from '../lookups.js';

/** Something to choose. Two with one `id` are the same. */
export interface Choice extends Omit<Option, 'value'> {
  id: string;
  value: unknown;
}

export interface Offer {
  /** Changes whenever the options do. */
  key: unknown;
  load: (search: string, cursor: string | undefined) => Promise<Page<Choice>>;
}

export interface Choices {
  items: Choice[];
  isLoading: boolean;
  error: Error | null;
  /** Absent at the end of the list. */
  loadMore?: () => void;
}

const PAGE_SIZE = 20;
const TYPING_PAUSE = 200;
const MOST_LABELS = 100;

export function offerOf(source: OptionSource | undefined, limit = PAGE_SIZE): Offer {
  async function load(search: string, cursor: string | undefined): Promise<Page<Choice>> {
    if (!source) return { items: [] };
    const { items, nextCursor } = await lookups.options({ source, search, cursor, limit });
    return { items: items.map((option) => ({ ...option, id: option.value })), nextCursor };
  }
  return { key: source, load };
}

/** The options that match what has been typed, page by page. */
export function useChoices({ key, load }: Offer, typed: string, enabled = true): Choices {
  const search = useDebounced(typed.trim(), TYPING_PAUSE);
  const query = useInfiniteQuery({
    queryKey: ['choices', key, search],
    queryFn: ({ pageParam }) => load(search, pageParam),
    initialPageParam: undefined as string | undefined,
    // A service that ignores the offset sends its first page for ever.
    getNextPageParam: (last, pages) => (last.items[0]?.id === pages.at(-2)?.items[0]?.id ? undefined : last.nextCursor),
    enabled,
    staleTime: 10_000,
  });
  const isCurrent = search === typed.trim();
  const all = isCurrent ? (query.data?.pages.flatMap(({ items }) => items) ?? []) : [];
  const canLoadMore = isCurrent && query.hasNextPage && !query.isFetching && !query.error;
  return {
    items: [...new Map(all.map((choice) => [choice.id, choice])).values()],
    isLoading: !isCurrent || query.isFetching,
    error: query.error,
    loadMore: canLoadMore ? () => void query.fetchNextPage() : undefined,
  };
}

/** The answers as choices. Each shows its own text until its label has been looked up, or if it has none. */
export function useChosen(
  values: unknown[],
  sources: OptionSource[],
  labelOf = (option: Option) => option.label,
): Choice[] {
  const ids = values.map(idOfAnswer);
  const among = ids.slice(0, MOST_LABELS);
  const { data: options } = useQuery({
    queryKey: ['chosen', sources, among],
    queryFn: async () =>
      (await Promise.all(sources.map((source) => lookups.options({ source, among })))).flatMap(({ items }) => items),
    enabled: ids.length > 0,
    placeholderData: (before) => before,
    staleTime: 60_000,
  });
  return ids.map((id, index) => {
    const option = options?.find(({ value }) => isOption(id, value) && isOption(value, id));
    return { id: option?.value ?? id, label: option ? labelOf(option) : id, value: values[index] };
  });
}
