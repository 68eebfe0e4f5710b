/** What a template's `output` holds for people to see. */
import { listOf } from '../catalog/entity.js';
import { type Data, isMapping, textOf } from '../yaml/data.js';

type Output = Record<string, unknown>;

/** Older templates give `remoteUrl` and `entityRef` in place of links. */
export function linksIn({
  links,
  remoteUrl,
  entityRef,
}: Output): { title: string; url?: string; entityRef?: string }[] {
  const all = [
    ...listOf(links as Data),
    { title: 'Repository', url: remoteUrl },
    { title: 'Open in catalog', entityRef },
  ];
  return all.filter(isMapping).flatMap((link) => {
    const url = textOf(link.url);
    const ref = textOf(link.entityRef);
    const target = url ?? ref;
    return target === undefined ? [] : { title: textOf(link.title) ?? target, url, entityRef: ref };
  });
}

export function textsOf({ text }: Output): { title?: string; content: string }[] {
  const texts = listOf(text as Data).filter(isMapping);
  return texts.map(({ title, content }) => ({ title: textOf(title), content: textOf(content) ?? '' }));
}
