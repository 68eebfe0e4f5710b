import type { ReactNode } from 'react';
import { type Finding, formatPlace } from '../../core/findings.js';
import { adviceForPage } from '../../core/forPage.js';
import { Message } from './Message.js';

export function Findings({ findings }: { findings: readonly Finding[] }): ReactNode {
  return findings.map((finding, index) => (
    <div key={index} className="notice" data-tone={finding.severity === 'error' ? 'bad' : 'warn'}>
      <span className="unseen">{finding.severity}: </span>
      <p>
        <strong>
          <Message text={finding.message} />
        </strong>
      </p>
      {finding.fix && <p>{adviceForPage(finding.fix)}</p>}
      <code className="muted">{formatPlace(finding)}</code>
    </div>
  ));
}
