import type { ReactNode } from 'react';
import type { Comment } from '../../core/marketplace/schemas.js';
import { count } from '../../core/quantities.js';
import { api, useApi, usePages } from '../api.js';
import { useMe } from '../session.js';
import { Action, type Answers } from '../ui/Action.js';
import { Choice, LongField } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';

export function Discussion({ subject }: { subject: string }): ReactNode {
  const mayComment = useMe().can('marketplace.comment');
  const { data: own } = useApi('GET /own-review', { subject }, { enabled: mayComment });
  const post =
    (answers?: string) =>
    ({ text, idempotencyKey }: Answers) =>
      api('POST /comments', {
        idempotencyKey,
        body: { subject, answers, text: text('text') ?? '', rating: Number(text('rating')) || undefined },
      });
  const actions = mayComment && (
    <>
      {own?.mayReview && (
        <Action label={own.review ? 'Replace your review' : 'Write a review'} confirm="Post" run={post()}>
          {own.review && (
            <p>
              This takes the place of your review. The earlier one stays beneath it with its answers, and the team is
              told.
            </p>
          )}
          <Choice label="Stars" name="rating" options={['5', '4', '3', '2', '1']} defaultValue={own.review?.rating} />
          <LongField label="Review" name="text" defaultValue={own.review?.text} required />
        </Action>
      )}
      <Action label="Ask a question" confirm="Post" run={post()}>
        <LongField label="Question" name="text" required />
      </Action>
    </>
  );

  return (
    <Card title="Questions and reviews" actions={actions}>
      <PagedTable
        label="Questions and reviews"
        pages={usePages('GET /comments', { subject, limit: 20 })}
        empty={<Empty title="Nobody has written yet">A question goes to the product's team.</Empty>}
        columns={{
          Thread: (comment) => (
            <div className="stack tight">
              <Thread {...comment} />
              {comment.earlier && (
                <details>
                  <summary className="muted small">
                    It replaces {count(comment.earlier.length, 'earlier review')}
                  </summary>
                  <div className="stack tight">
                    {comment.earlier.map((review) => (
                      <Thread key={review.id} {...review} />
                    ))}
                  </div>
                </details>
              )}
            </div>
          ),
          Actions: ({ id }) =>
            mayComment && (
              <Action label="Answer" confirm="Post" run={post(id)}>
                <LongField label="Your answer" name="text" required />
              </Action>
            ),
        }}
      />
    </Card>
  );
}

function Thread({ answers, ...first }: Omit<Comment, 'earlier'>): ReactNode {
  return (
    <>
      <Remark {...first} />
      {answers.map((answer) => (
        <div key={answer.id} className="notice" data-tone="plain">
          <Remark {...answer} />
        </div>
      ))}
    </>
  );
}

function Remark({ id, author, text, rating, createdAt }: Comment['answers'][number]): ReactNode {
  const { ref, can } = useMe();
  return (
    <div>
      <div className="row small muted">
        {rating && (
          <span role="img" aria-label={`${rating} of 5 stars`}>
            {'★'.repeat(rating).padEnd(5, '☆')}
          </span>
        )}
        <Name of={author} /> <When at={createdAt} />
        {(author === ref || can('catalog.manage', {})) && (
          <Action label="Remove" run={() => api('DELETE /comments/:id', { id })}>
            <p>Its answers go with it{rating && ', and so do the reviews that it replaces'}.</p>
          </Action>
        )}
      </div>
      <p className="wrap lines">{text}</p>
    </div>
  );
}
