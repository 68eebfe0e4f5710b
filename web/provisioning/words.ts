import type { DeploymentSummary } from '../../core/provisioning/schemas.js';

type Work = Pick<DeploymentSummary, 'operation' | 'environment'>;

export const OPERATIONS: Record<Work['operation'], string> = {
  deploy: 'Deployment',
  undeploy: 'Removal',
  rollback: 'Rollback',
  reconcile: 'Repeat of a late call',
};

/** Such as "Deployment to qa". */
export function titleOfWork({ operation, environment }: Work): string {
  const preposition = { deploy: 'to', undeploy: 'from', rollback: 'in', reconcile: 'in' }[operation];
  return `${OPERATIONS[operation]} ${preposition} ${environment}`;
}
