import { useState } from 'react';
import { TYPE_KINDS } from '../../../core/catalog/entity.js';
import { isInMarketplace, isSearchResult, type PageId, PAGES, type PageSubject } from '../../../core/views/pages.js';
import type { SubjectQuery } from '../../../core/views/schemas.js';
import { useApi } from '../../api.js';
import { textIn, titleOfEntity } from '../../catalog/EntityLink.js';
import { useDebounced } from '../../ui/useDebounced.js';
import type { Selection } from '../viewContext.js';

export interface PreviewSubject {
  /** Absent while there is nothing to show the view on. */
  about: SubjectQuery | undefined;
  options: [key: string, text: string][];
  chosen: string | undefined;
  choose: (key: string) => void;
  setSearch: (words: string) => void;
  /** Only for the cards of a search. */
  setExpanded: ((isExpanded: boolean) => void) | undefined;
  selection: Selection;
}

interface Candidate {
  subject: string;
  environment?: string;
  text: string;
  type: string | undefined;
}

const KINDS: Partial<Record<PageSubject, string[]>> = {
  system: ['system'],
  component: ['component'],
  entity: ['domain', 'resource', 'group', 'user', 'template', 'api', 'policy'],
  type: TYPE_KINDS,
};
const LIMIT = 100;

/** The real entity or listing that the preview shows. Those of the view's own type come first. */
export function useSubject(page: PageId, typeId: string | undefined): PreviewSubject {
  const [search, setSearch] = useState('');
  const [wanted, choose] = useState<string>();
  const [expanded, setExpanded] = useState(false);
  const [selected, select] = useState<string[]>([]);
  const isOfType = ({ type }: Candidate) => Number(type?.toLowerCase() === typeId?.toLowerCase());
  const candidates = useCandidates(page, useDebounced(search)).toSorted((a, b) => isOfType(b) - isOfType(a));
  const keyOf = ({ environment = '', subject }: Candidate) => `${environment} ${subject}`;
  const candidate = candidates.find((it) => keyOf(it) === wanted) ?? candidates[0];

  return {
    about: candidate && { subject: candidate.subject, environment: candidate.environment, expanded, selected },
    options: candidates.map((it) => [keyOf(it), it.text]),
    chosen: candidate && keyOf(candidate),
    choose,
    setSearch,
    setExpanded: isSearchResult(page) ? setExpanded : undefined,
    selection: { selected, select },
  };
}

function useCandidates(page: PageId, search: string): Candidate[] {
  const { about } = PAGES[page];
  const isListed = isInMarketplace(page);
  const filter = KINDS[about]?.map((kind) => `kind=${kind}`);
  const listings = useApi('GET /listings', { search, limit: LIMIT }, { enabled: isListed, isSteady: true });
  const entities = useApi(
    'GET /entities',
    { search: search || undefined, filter, limit: LIMIT },
    { enabled: !isListed, isSteady: true },
  );
  if (!isListed) {
    return (entities.data?.items ?? []).map((entity) => ({
      subject: entity.ref,
      text: `${titleOfEntity(entity)} (${entity.metadata.name})`,
      type: textIn(entity.spec, 'resourceTypeId') ?? textIn(entity.spec, 'type') ?? entity.kind,
    }));
  }
  return (listings.data?.items ?? [])
    .filter(({ parent }) => (parent === undefined) === (about === 'listed system'))
    .map(({ id, name, parent, productName, environment, type }) => ({
      subject: id,
      environment,
      text: `${parent ? `${productName}: ` : ''}${name} in ${environment}`,
      type,
    }));
}
