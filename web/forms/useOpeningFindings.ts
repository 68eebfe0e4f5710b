import { useQuery } from '@tanstack/react-query';
import type { Answers } from '../../core/forms/form.js';
import type { Form } from '../../core/forms/pages.js';
import type { CustomSelection } from '../../core/forms/schemas.js';
import { shownFields } from '../../core/forms/shownFields.js';
import { verifyRemotely } from '../../core/forms/verifyAnswers.js';
import { api } from '../api.js';
import type { Verdict } from './useFilling.js';

/** When an editor opens, each custom URL is asked whether the values once chosen from it still hold. */
export function useOpeningFindings(form: Form, stored: Answers | undefined): Verdict | undefined {
  async function ask(answers: Answers): Promise<Verdict> {
    const validate = (body: CustomSelection) => api('POST /forms/custom-url/validate', { body });
    return { answers, findings: await verifyRemotely(shownFields(form, answers), { answers, stored }, { validate }) };
  }
  const { data, error } = useQuery({
    queryKey: ['opening', stored],
    queryFn: () => ask(stored ?? {}),
    enabled: stored !== undefined,
    staleTime: Infinity,
    gcTime: 0,
  });
  if (!error) return data;
  const message = `The stored values could not be validated: ${error.message}`;
  return { answers: {}, findings: [{ severity: 'warning', code: 'form.not-validated', message }] };
}
