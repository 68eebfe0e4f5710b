import type { ReactNode } from 'react';
import { Name } from './Name.js';

const TYPE_REF = /^(?:domain|system|component)type:/;

export function Tags({ tags, empty }: { tags: readonly string[]; empty?: string }): ReactNode {
  if (tags.length === 0) return empty;
  return (
    <div className="row tags">
      {tags.map((tag, index) => (
        <span key={index} className="tag">
          {TYPE_REF.test(tag) ? <Name of={tag} /> : tag}
        </span>
      ))}
    </div>
  );
}
