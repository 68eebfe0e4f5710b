import { authorize } from '../../core/identity/rights.js';
import { Page } from '../../core/schemas.js';
import { ComplianceTrend, ProductionTrend, Queue, TrendQuery } from '../../core/trends/schemas.js';
import { countJobs } from '../../services/jobs/backlog.js';
import { getComplianceTrend } from '../../services/trends/complianceTrend.js';
import { getProductionTrend } from '../../services/trends/getProductionTrend.js';
import { route } from '../route.js';

export const trendRoutes = [
  route('GET /trends/production', {
    summary: 'Count the runs and deployments of your products over time, and name what fails or is late',
    needs: 'deployments.read',
    input: TrendQuery,
    reply: ProductionTrend,
    handle: ({ context, actor, input }) => getProductionTrend(context, actor, input),
  }),
  route('GET /trends/compliance', {
    summary: 'Count the products that comply with the policies, over time and by domain',
    needs: 'policies.read',
    reply: ComplianceTrend,
    handle: ({ context, actor }) => getComplianceTrend(context, actor),
  }),
  route('GET /queues', {
    summary: 'Count the unfinished jobs of each kind',
    needs: 'operations.monitor',
    reply: Page(Queue),
    async handle({ context, actor }) {
      authorize(actor, 'operations.monitor');
      return { items: await countJobs(context) };
    },
  }),
];
