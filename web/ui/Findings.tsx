import type { ReactNode } from 'react';
import { type Finding, formatPlace } from '../../core/findings.js';
import { adviceForPage, messageForPage } from '../../core/forPage.js';

export function Findings({ findings }: { findings: readonly Finding[] }): ReactNode {
  return findings.map((finding, index) => (
    <div key={index} className="notice" data-tone={finding.severity === 'error' ? 'bad' : 'warn'}>
      <span className="unseen">{finding.severity}: </span>
      <p>
        <strong>{messageForPage(finding.message)}</strong>
      </p>
      {finding.fix && <p>{adviceForPage(finding.fix)}</p>}
      <code className="muted">{formatPlace(finding)}</code>
    </div>
  ));
}
