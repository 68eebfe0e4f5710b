/** What version 0.1 called the activities that now have their job's name. Its running workflows still ask for these. */
export const RELEASED_ACTIVITIES: Record<string, string> = {
  validatePlan: 'settlePlan',
  applyChange: 'carryOutChange',
  runUpgrade: 'advanceUpgrade',
  checkDrift: 'runDriftCheck',
  reverseProvision: 'runReverse',
  decideAccess: 'advanceRequest',
  ingestSource: 'advanceSource',
  monitorContract: 'watchContract',
  runRollout: 'advanceRollout',
};

/** Each activity under its name of today, and also under the one that it was released with. */
export function withReleasedNames(activities: object): object {
  const entries: [string, unknown][] = Object.entries(activities);
  const released = entries.map(([name, activity]): [string, unknown] => [RELEASED_ACTIVITIES[name] ?? name, activity]);
  return Object.fromEntries([...entries, ...released]);
}
