import { type Finding, formatPlace } from '../../core/findings.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { paint } from '../terminal.js';
import { indent, lines, renderStatus } from './text.js';

export function renderFindings(findings: readonly Finding[]): string {
  return findings.map(renderFinding).join('\n');
}

function renderFinding(finding: Finding): string {
  const { severity, code, message, fix } = finding;
  const place = formatPlace(finding);
  const [first = '', ...more] = message.split('\n');
  const heading = `${place && `${place}: `}${renderStatus(severity)}: ${first} ${paint('dim', `[${code}]`)}`;
  return lines(heading, indent(lines(...more, fix && `fix: ${fix}`)));
}

export function renderError({ code, userMessage, inputErrorField, moreInfo }: CoordinatorError): string {
  const problems = moreInfo.problems.filter((problem) => !userMessage.includes(problem));
  const detail = lines(
    inputErrorField && `at: ${inputErrorField}`,
    ...problems.map((problem) => `- ${problem}`),
    ...moreInfo.solutions.map((solution) => `fix: ${solution}`),
  );
  return lines(`${userMessage} ${paint('dim', `[${code}]`)}`, indent(detail));
}
