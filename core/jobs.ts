/** The workflows that a service can start. Each takes the id of its row. Released names are permanent. */
export type JobName =
  | 'validatePlan'
  | 'runDeployment'
  | 'syncLocation'
  | 'runTemplate'
  | 'applyChange'
  | 'runUpgrade'
  | 'runEvaluation'
  | 'checkDrift'
  | 'reverseProvision';

/** The workflows that follow a row for as long as it has a `dueAt`. */
export type FollowerName =
  | 'decideAccess'
  | 'syncAccess'
  | 'endLogin'
  | 'deliver'
  | 'monitorContract'
  | 'ingestSource'
  | 'publishToCatalog'
  | 'pushEvents'
  | 'runRollout'
  | 'runWorkload';

/** What Temporal shows of a workflow before anybody opens its history. */
export interface JobLabel {
  summary: string;
  /** The address of its page in the web app. */
  link?: string;
  product?: string;
  environment?: string;
}

/** The search attribute that holds each part of a label. All are keywords. */
export const SEARCH_ATTRIBUTES = {
  summary: 'MeshwrightSummary',
  product: 'MeshwrightProduct',
  environment: 'MeshwrightEnvironment',
} as const;

/** Where a job stands, in words. Temporal keeps it in the clear, so it holds names and redacted reasons only. */
export interface Progress {
  done: string;
  /** Completes "Waiting for …". */
  waitingFor?: string;
  /** Why the job has failed. Its workflow then fails too. */
  failure?: string;
}

export interface StepReport extends Progress {
  /** In how many milliseconds the next step falls due, if ever. */
  pause: number | null;
}

/** The type of an activity's failure that only shows a failed task or step as such. Its workflow goes on. */
export const STEP_FAILED = 'StepFailed';

/** A time as summaries give it, such as 2027-01-31T07:52:58Z. */
export function toSecond(time: Date): string {
  return time.toISOString().replace(/\.\d+/, '');
}

/** How services reach Temporal without knowing of it. */
export interface Jobs {
  /** Makes sure that the row has a live workflow. It never throws: what it cannot start now, the sweeper will. */
  start: (name: JobName, id: string) => Promise<void>;
  /** Likewise, and has that workflow look at its row again. */
  wake: (name: FollowerName, id: string) => Promise<void>;
  /** Makes sure that the row has this Temporal schedule, a duration or cron, or none. It never throws either. */
  schedule: (name: 'runPolicy' | 'scanForDrift', id: string, wanted: Schedule | undefined) => Promise<void>;
  /** How many workers have asked for work in the last minutes. */
  countWorkers: () => Promise<number>;
  /** Where people can see the workflow's history, if Temporal has a UI. */
  urlOf: (name: JobName | FollowerName, id: string) => string | undefined;
}

/** Its label is that of each workflow that it starts. */
export interface Schedule extends JobLabel {
  /** A duration or cron. */
  when: string;
}

/** Temporal's side of `Jobs`, which is given each workflow's label. */
export interface WorkflowStarter extends Omit<Jobs, 'start' | 'wake'> {
  start: (name: JobName, id: string, label?: JobLabel) => Promise<void>;
  wake: (name: FollowerName, id: string, label?: JobLabel) => Promise<void>;
}
