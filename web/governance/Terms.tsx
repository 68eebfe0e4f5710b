import type { ReactNode } from 'react';
import type { Rule } from '../../core/governance/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { Highlighted } from '../code/Highlighted.js';
import { Fact } from '../ui/Fact.js';
import { Names } from '../ui/Name.js';
import { engineIn, ENGINES, severitiesOf, whenOf } from './words.js';

/** All that a version of a rule says. */
export function Terms({ rule, entity }: { rule: Rule; entity?: string }): ReactNode {
  const { domains = [], resourceType, cueScript, prompt } = rule;
  const facts = {
    Severity: severitiesOf(rule),
    When: whenOf(rule),
    Judges: <Subject selector={rule.selector} />,
    Compares: rule.strategy !== 'default' && 'What is deployed with what would be',
    Environments: rule.environments.join(', ') || 'All',
    Domains: domains.length > 0 ? <Names of={domains.map((name) => `domain:${name}`)} /> : 'All',
    'Type of product': resourceType && wordFor(resourceType),
    Engine: rule.externalUrl ?? ENGINES[engineIn(rule)],
    'What to judge is listed by': rule.resolver,
    'Kept in Git': entity && <EntityLink to={entity} />,
  };
  return (
    <>
      <div className="facts">
        {Object.entries(facts).map(
          ([label, value]) =>
            value && (
              <Fact key={label} label={label}>
                {value}
              </Fact>
            ),
        )}
      </div>
      {cueScript && <Highlighted language="cue" text={cueScript} />}
      {prompt && <p className="wrap lines">{prompt}</p>}
    </>
  );
}

function Subject({ selector }: Pick<Rule, 'selector'>): ReactNode {
  if (!selector) return 'The whole product';
  const { kind = 'component', ...others } = selector;
  const kinds = [kind].flat().map((it) => wordFor(it).toLowerCase());
  return (
    <>
      Each {kinds.join(' or ')}
      {Object.entries(others).map(([field, values]) => (
        <p key={field} className="muted small">
          whose <code>{field}</code> is <code>{[values].flat().join(' or ')}</code>
        </p>
      ))}
    </>
  );
}
