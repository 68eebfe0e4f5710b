import type { Mask } from '../../adapters-sdk/index.js';

export interface Settings {
  /** How long a workload may run. */
  workloadSeconds: number;
  /** How long a deployment waits for one lock. */
  lockSeconds: number;
  /** How long a plan may read live rows for one count. */
  countSeconds: number;
  /** From this size on, a table is converted while it is in use. A smaller one is rewritten in a moment. */
  largeTableBytes: number;
  /** Roles that a DBA lets write to products' tables, such as a loading tool's. That is then no drift. */
  writers: string[];
  /** Whether it makes logins for people. A company that has its own turns this off. */
  logins: boolean;
  /** Where people reach the database, if not where the adapter does. */
  publicAddress?: { host: string; port: number } | undefined;
  publicSslMode?: string | undefined;
  /** A port's column that has one of these tags gets at least that mask. */
  masks: { tag: string; mask: Mask }[];
  dbt: {
    /** Without it, MESHWRIGHT_DBT names the program, or else it is `dbt` on the PATH. */
    program?: string | undefined;
    /** The id of a user and group for dbt, who cannot read the adapter's files. The adapter must then run as root. */
    user?: number | undefined;
    /** Whether `dbt deps` may download the packages of a project that has locked their versions. */
    mayDownload?: boolean | undefined;
  };
}

export const DEFAULT_SETTINGS: Settings = {
  workloadSeconds: 3600,
  lockSeconds: 1800,
  countSeconds: 10,
  largeTableBytes: 4 * 1024 * 1024,
  writers: [],
  logins: true,
  masks: [],
  dbt: {},
};
