import { useQuery } from '@tanstack/react-query';
import { BookOpen, Box, Columns3, FileCode, type LucideIcon, Plug } from 'lucide-react';
import { productUrnOf } from '../../core/catalog/refs.js';
import { wordFor } from '../../core/wordFor.js';
import { api } from '../api.js';
import { titleOfEntity } from '../catalog/EntityLink.js';
import { conceptPath } from '../graph/ConceptCard.js';
import { entityPath, listingPath, productPath, withQuery } from '../paths.js';
import { type Can, useMe } from '../session.js';
import { useDebounced } from '../ui/useDebounced.js';
import { actionsFor, pagesFor } from './commands.js';

export interface Hit {
  id: string;
  title: string;
  note?: string;
  Icon: LucideIcon;
  /** An address, or something to do. */
  to: string | (() => void);
}

interface Group {
  name: string;
  hits: Hit[];
}

const IN_A_GROUP = 5;
const TYPING_PAUSE = 120;

/** What matches, by kind. All kinds arrive together, so that the first hit does not move from under the Enter key. */
export function useHits(typed: string): { groups: Group[]; isLoading: boolean; error: Error | null } {
  const { can } = useMe();
  const search = useDebounced(typed, TYPING_PAUSE);
  const { data, error } = useQuery({
    queryKey: ['search', search],
    queryFn: () => findData(search, can),
    enabled: search !== '' && can('catalog.read'),
    staleTime: 10_000,
  });
  const words = typed.toLowerCase().split(/\s+/);
  const matches = ({ title }: Hit) => words.every((word) => title.toLowerCase().includes(word));
  const groups = [
    { name: 'Pages', hits: pagesFor(can).filter(matches) },
    { name: 'Actions', hits: actionsFor(can).filter(matches) },
    ...(search === typed ? (data ?? []) : []),
  ];
  const isLoading = can('catalog.read') && (search !== typed || !data);
  return { groups: groups.filter(({ hits }) => hits.length > 0), isLoading, error };
}

async function findData(search: string, can: Can): Promise<Group[]> {
  const text = search.slice(0, 200);
  const [listings, entities, columns, concepts] = await Promise.all([
    api('GET /listings', { search: text, once: true, limit: 40 }),
    api('GET /entities', { search: text, limit: 12 }),
    api('GET /listing-columns', { search: text }),
    api('GET /graph/concepts', { search: text, limit: IN_A_GROUP }),
  ]);
  const listed = listings.items;
  const products = listed.filter(({ parent }) => !parent);
  const unlisted = entities.items.filter(({ ref }) => !listed.some(({ id }) => id.toLowerCase() === productUrnOf(ref)));

  const groups = {
    Products: products.map((it): Hit => {
      const to = can('deployments.read', { product: it.product }) ? productPath(it.id) : listingPath(it);
      return { id: it.id, title: it.name, note: it.description, Icon: Box, to };
    }),
    Ports: listed
      .filter(({ parent }) => parent)
      .map((it) => ({
        id: it.id,
        title: it.name,
        note: `${it.productName} in ${it.environment}`,
        Icon: Plug,
        to: listingPath(it),
      })),
    Columns: columns.items.map(({ name, port, portName, environment }) => {
      const to = withQuery(listingPath({ environment, id: port }), { column: name });
      return { id: `${port} ${name}`, title: name, note: portName, Icon: Columns3, to };
    }),
    Concepts: concepts.items.map(({ iri, label, definition }) => {
      return { id: iri, title: label, note: definition, Icon: BookOpen, to: conceptPath(iri) };
    }),
    'In the catalog': unlisted.map((entity) => {
      const note = `${wordFor(entity.kind)} · ${entity.metadata.name}`;
      return { id: entity.ref, title: titleOfEntity(entity), note, Icon: FileCode, to: entityPath(entity.ref) };
    }),
  };
  // Enter takes the first hit, so what has just the name that was typed goes before what only has its words.
  const isNamed = ({ title }: Hit) => Number(title.toLowerCase() === text.toLowerCase());
  const hasNamed = ({ hits: [first] }: Group) => (first ? isNamed(first) : 0);
  return Object.entries(groups)
    .map(([name, hits]) => ({ name, hits: hits.toSorted((a, b) => isNamed(b) - isNamed(a)).slice(0, IN_A_GROUP) }))
    .sort((a, b) => hasNamed(b) - hasNamed(a));
}
