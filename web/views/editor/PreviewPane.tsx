import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Preview } from '../../../core/views/schemas.js';
import { Check, Choice, Field } from '../../ui/Fields.js';
import { Empty, Loaded } from '../../ui/States.js';
import { Drawn } from '../View.js';
import type { PreviewSubject } from './useSubject.js';

interface Props {
  subject: PreviewSubject;
  preview: UseQueryResult<Preview>;
  /** Whether the text has errors, so that only some of it can be drawn. */
  isPartial: boolean;
}

export function PreviewPane({ subject, preview, isPartial }: Props): ReactNode {
  const { about, options, chosen, choose, setSearch, setExpanded, selection } = subject;
  return (
    <section className="stack preview" aria-label="Preview">
      <div className="row">
        <Choice
          label="Preview on"
          options={options}
          value={chosen ?? ''}
          onChange={({ target }) => choose(target.value)}
        />
        <Field label="Find another" type="search" onChange={({ target }) => setSearch(target.value)} />
      </div>
      {setExpanded && <Check label="The card is expanded" onChange={({ target }) => setExpanded(target.checked)} />}
      {about ? (
        <Loaded query={preview}>
          {({ blocks, typeId, templateId }) => (
            <>
              <p className="muted small wrap">
                Type: <code>{typeId || 'none'}</code> · Template: <code>{templateId || 'none'}</code>
                {isPartial && ' · The view has errors, so this is only a part of it'}
              </p>
              {blocks.length === 0 && !isPartial && (
                <Empty title="Nothing is drawn">Every value is missing or empty.</Empty>
              )}
              <Drawn blocks={blocks} selection={selection} />
            </>
          )}
        </Loaded>
      ) : (
        <Empty title="There is nothing to preview it on">The view is checked all the same.</Empty>
      )}
    </section>
  );
}
