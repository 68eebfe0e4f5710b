import { InputError } from '../errors.js';
import { errorsIn, type Finding } from '../findings.js';
import { count } from '../quantities.js';
import { codeForFindings } from './errorCodes.js';

export function refusalOf(findings: Finding[], subject = 'The plan'): InputError {
  const errors = errorsIn(findings);
  const message = `${subject} has ${count(errors.length, 'error')}${errors.length > 1 ? ', the first' : ''}`;
  return new InputError(`${message}: ${errors[0]?.message ?? ''}`, {
    code: codeForFindings(findings),
    findings,
    fix: 'Once that is mended or waived, make a new plan.',
  });
}
