import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { BlueprintProgress } from '../../core/templates/schemas.js';
import { useApi } from '../api.js';
import { entityPath, withQuery } from '../paths.js';
import { Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { templatePath, useTrail } from './paths.js';
import { TemplateTile } from './TemplateTile.js';

export default function BlueprintPage({ params }: { params: { name: string } }): ReactNode {
  const { product } = useTrail();
  const blueprint = useApi('GET /blueprints/:name', { name: params.name, product });
  return <Loaded query={blueprint}>{(data) => <Progress blueprint={data} />}</Loaded>;
}

function Progress({
  blueprint: { ref, title, description, parts, answers },
}: {
  blueprint: BlueprintProgress;
}): ReactNode {
  const [system] = parts[0]?.made ?? [];
  const trail = { blueprint: ref, product: system, formData: system && JSON.stringify(answers) };
  const titleOf = (other: string) => parts.find((part) => part.ref === other)?.template?.title ?? nameIn(other);

  return (
    <Page
      title={title}
      badge={system && <span className="tag">{nameIn(system)}</span>}
      about={description}
      actions={
        system && (
          <Link className="button primary" href={entityPath(system)}>
            Open the product
          </Link>
        )
      }
    >
      <div className="tiles">
        {parts.map(({ ref: part, template, made, waitsFor }, index) => {
          if (!template) {
            return (
              <p key={part} className="notice" data-tone="warn">
                The catalog has no {part}.
              </p>
            );
          }
          const isOpen = waitsFor.length === 0 && !(index === 0 && system);
          return (
            <TemplateTile
              key={part}
              template={template}
              href={isOpen ? withQuery(templatePath(part), trail) : undefined}
            >
              {made.length > 0 && <Status of="done">{made.length > 1 ? `${made.length} made` : 'made'}</Status>}
              {made.length === 0 && isOpen && <span className="tag">Next</span>}
              {waitsFor.length > 0 && <span className="small muted">After {waitsFor.map(titleOf).join(' and ')}</span>}
            </TemplateTile>
          );
        })}
      </div>
    </Page>
  );
}
