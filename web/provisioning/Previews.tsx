import type { ReactNode } from 'react';
import { describeOmitted, labelledPreviewsOf } from '../../core/provisioning/describePreview.js';
import type { Step } from '../../core/provisioning/schemas.js';
import { Card } from '../ui/Page.js';
import { HazardBadges } from './Hazards.js';
import './previews.css';
import { Statement } from './Statement.js';

const OPENED = 3;

/** What adapters say that they would do, such as their statements or OpenTofu's own plan. */
export function Previews({ steps }: { steps: Step[] }): ReactNode {
  const previewed = steps
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .flatMap((step) => labelledPreviewsOf(step).map(({ preview }) => ({ step, preview })));
  if (previewed.length === 0) return null;
  return (
    <Card title="What the adapters plan">
      {previewed.map(({ step, preview }, index) => {
        const { summary, text, steps: statements = [], omitted, hazards = [] } = preview;
        const isNotable = hazards.length > 0 || statements.some(({ violations }) => violations);
        return (
          <details
            key={index}
            className="adapter-plan"
            open={(index < OPENED || isNotable) && step.action !== 'unchanged'}
          >
            <summary>
              <strong>{step.name}</strong>
              {preview === step.oldAdapterPreview && <span className="muted"> at its old adapter:</span>} {summary}
              {step.action === 'unchanged' && (
                <span className="muted"> (only if unchanged components are provisioned too)</span>
              )}{' '}
              <HazardBadges hazards={hazards} />
            </summary>
            {text && <pre>{text}</pre>}
            {statements.length > 0 && (
              <ol>
                {statements.map((statement, position) => (
                  <Statement key={position} step={statement} />
                ))}
              </ol>
            )}
            {omitted !== undefined && <p className="muted">{describeOmitted(omitted)}</p>}
          </details>
        );
      })}
    </Card>
  );
}

/** Statements come first, and what will not run comes last. */
function rankOf(step: Step): number {
  if (step.action === 'unchanged') return 2;
  return labelledPreviewsOf(step).some(({ preview }) => preview.steps?.length) ? 0 : 1;
}
