import { useQueries, useQuery } from '@tanstack/react-query';
import { Fragment, type ReactNode } from 'react';
import { nameIn } from '../../core/catalog/refs.js';
import type { Named } from '../../core/marketplace/schemas.js';
import { api } from '../api.js';

const AT_ONCE = 200;
const IDS = /\b((?:urn:dmb:(?:dp|cmp):[\w:.-]*|(?:user|group|service):[\w.@-]*)\w)/;

let batch: { ids: Set<string>; answer: Promise<Named[]> } | undefined;

/** A user, a group, a domain, a product or a component, by the name that people know. Its id is its title. */
export function Name({ of: id }: { of: string }): ReactNode {
  return <span title={id}>{useName(id)}</span>;
}

export function Names({ of: ids }: { of: readonly string[] }): ReactNode {
  return ids.map((id, index) => (
    <Fragment key={id}>
      {index > 0 && ', '}
      <Name of={id} />
    </Fragment>
  ));
}

/** A sentence of the server's, with a name in place of each id in it. */
export function WithNames({ text }: { text: string }): ReactNode {
  return text.split(IDS).map((part, index) => (index % 2 === 0 ? part : <Name key={index} of={part} />));
}

/** Until the name is known, and where there is none, it gives the readable end of the id. */
function useName(id: string): string {
  const { data } = useQuery(queryFor(id));
  return data ?? (id.startsWith('system:meshwright') ? 'Meshwright' : nameIn(id));
}

/** The names of those that have one, by id. */
export function useNames(ids: string[]): Map<string, string> {
  const answers = useQueries({ queries: ids.map(queryFor) });
  return new Map(answers.flatMap(({ data }, index) => (data ? [[ids[index] ?? '', data]] : [])));
}

function queryFor(id: string) {
  return { queryKey: ['name', id], queryFn: () => lookUp(id), enabled: id !== '', staleTime: 300_000 };
}

/** All the names that one drawing of a page asks for share a request. */
async function lookUp(id: string): Promise<string | null> {
  if (!batch || batch.ids.size === AT_ONCE) {
    const ids = new Set<string>();
    const answer = new Promise((resolve) => setTimeout(resolve)).then(async () => {
      if (batch?.ids === ids) batch = undefined;
      return (await api('POST /names', { body: { ids: [...ids] } })).items;
    });
    batch = { ids, answer };
  }
  batch.ids.add(id);
  return (await batch.answer).find((it) => it.id === id)?.name ?? null;
}
