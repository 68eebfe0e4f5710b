export { runDeployment } from './runDeployment.js';
export { runTemplate } from './runTemplate.js';
export {
  applyChange,
  checkDrift,
  reverseProvision,
  runEvaluation,
  runPolicy,
  runUpgrade,
  scanForDrift,
  syncLocation,
  validatePlan,
} from './simpleJobs.js';
export {
  decideAccess,
  deliver,
  endLogin,
  ingestSource,
  monitorContract,
  publishToCatalog,
  pushEvents,
  runRollout,
  runWorkload,
  syncAccess,
} from './followRow.js';
