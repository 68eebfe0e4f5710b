import { grantRoutes } from './access/grants.js';
import { readingRoutes } from './access/reading.js';
import { requestRoutes } from './access/requests.js';
import { entityRoutes } from './catalog/entities.js';
import { locationRoutes } from './catalog/locations.js';
import { productRoutes } from './catalog/products.js';
import { changeRoutes } from './changes/changes.js';
import { editRoutes } from './changes/edits.js';
import { upgradeRoutes } from './changes/upgrades.js';
import { contractRoutes } from './contracts/routes.js';
import { driftRoutes } from './drift/checks.js';
import { reverseRoutes } from './drift/reverse.js';
import { eventRoutes } from './events.js';
import { formRoutes } from './forms.js';
import { evaluationRoutes } from './governance/evaluations.js';
import { policyRoutes } from './governance/policies.js';
import { graphRoutes } from './graph/routes.js';
import { auditRoutes } from './identity/audit.js';
import { consentRoutes } from './identity/consents.js';
import { ownershipRoutes } from './identity/ownership.js';
import { roleRoutes } from './identity/roles.js';
import { signInRoutes } from './identity/signIn.js';
import { tokenRoutes } from './identity/tokens.js';
import { importRoutes } from './imports.js';
import { lineageRoutes } from './lineage.js';
import { marketplaceRoutes } from './marketplace/listings.js';
import { notificationRoutes } from './notifications.js';
import { diagnosisRoutes } from './operations/diagnosis.js';
import { holdRoutes } from './operations/holds.js';
import { rolloutRoutes } from './operations/rollouts.js';
import { pluginRoutes } from './plugins/routes.js';
import { adapterRoutes } from './provisioning/adapters.js';
import { deploymentRoutes } from './provisioning/deployments.js';
import { planRoutes } from './provisioning/plans.js';
import { unitRoutes } from './provisioning/units.js';
import { openLineageRoutes } from './runs/events.js';
import { runRoutes } from './runs/runs.js';
import { workloadRoutes } from './runs/workloads.js';
import { shaperRoutes } from './shaper/routes.js';
import { templateRoutes } from './templates/routes.js';
import { trendRoutes } from './trends.js';
import { viewRoutes } from './views/routes.js';

/** All that is served under /api/v1. */
export const routes = [
  ...adapterRoutes,
  ...pluginRoutes,
  ...planRoutes,
  ...deploymentRoutes,
  ...unitRoutes,
  ...workloadRoutes,
  ...runRoutes,
  ...trendRoutes,
  ...openLineageRoutes,
  ...holdRoutes,
  ...diagnosisRoutes,
  ...rolloutRoutes,
  ...locationRoutes,
  ...entityRoutes,
  ...productRoutes,
  ...templateRoutes,
  ...changeRoutes,
  ...editRoutes,
  ...upgradeRoutes,
  ...signInRoutes,
  ...tokenRoutes,
  ...consentRoutes,
  ...roleRoutes,
  ...ownershipRoutes,
  ...auditRoutes,
  ...policyRoutes,
  ...evaluationRoutes,
  ...marketplaceRoutes,
  ...requestRoutes,
  ...grantRoutes,
  ...readingRoutes,
  ...notificationRoutes,
  ...contractRoutes,
  ...lineageRoutes,
  ...viewRoutes,
  ...graphRoutes,
  ...driftRoutes,
  ...reverseRoutes,
  ...importRoutes,
  ...shaperRoutes,
  ...formRoutes,
  ...eventRoutes,
];
