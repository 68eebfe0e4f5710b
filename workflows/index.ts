export { runDeployment } from './runDeployment.js';
export { validatePlan } from './validatePlan.js';
