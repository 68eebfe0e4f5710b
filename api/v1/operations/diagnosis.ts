import { Check } from '../../../core/operations/schemas.js';
import { Page } from '../../../core/schemas.js';
import { diagnose } from '../../../services/operations/diagnose.js';
import { route } from '../../route.js';

export const diagnosisRoutes = [
  route('GET /diagnosis', {
    summary:
      'Check the clock, the workers, the backlog, the retries, the holds, the adapters, the locations and sign-in',
    needs: 'operations.monitor',
    costly: true,
    reply: Page(Check),
    handle: async ({ context, actor }) => ({ items: await diagnose(context, actor) }),
  }),
];
