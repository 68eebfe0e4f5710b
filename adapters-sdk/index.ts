export { type Static, Type } from 'typebox';
export { checkRows, type Columns, type RowOf } from '../core/checkRows.js';
export {
  type DbtManifest,
  type DbtNode,
  type DbtRunResults,
  readDbtManifest,
  readDbtRunResults,
} from '../core/dbt/artifacts.js';
export { dbtAliasOf, dbtModelsOf, dbtTableOf } from '../core/dbt/models.js';
export { type DbtOutcome, dbtOutcomeOf } from '../core/dbt/outcomeOf.js';
export { type DbtSettings, dbtSettingsOf } from '../core/dbt/projectSettings.js';
export type { Lineage, LineageColumn, LineageRelation, LineageSource } from '../core/lineage/protocol.js';
export { type Mask, MASKS } from '../core/reading/masks.js';
export type { Dataset } from '../core/runs/datasets.js';
export { AdapterError, type AdapterErrorDetail } from './AdapterError.js';
export {
  type AccessRequest,
  type Component,
  type ComponentRequest,
  type ConnectRequest,
  type Credentials,
  defineHandler,
  type Dependent,
  type Difference,
  type Drift,
  type DriftRequest,
  type Fields,
  type Handler,
  type HandlerDefinition,
  type Hazard,
  infoEntry,
  type Log,
  type LoginRef,
  type Outputs,
  type Person,
  type Preview,
  type PreviewStep,
  type Problem,
  type QueryRequest,
  type QueryResult,
  type ReverseRequest,
  type RunCheck,
  type RunOutcome,
  type RunRequest,
  type RunTerms,
  type TableRows,
} from './handler.js';
export { type RunningAdapter, serveAdapter, type ServeOptions } from './serveAdapter.js';
export { type EngineAnswer, type EngineRequest, serveEngine } from './serveEngine.js';
export {
  breachOfBounds,
  columnsIn,
  type Expectation,
  expectationsOf,
  expectationsOfObject,
  freshnessOf,
  freshnessPromiseOf,
  type Promised,
  promisesIn,
  secondsIn,
} from './contracts.js';
export {
  type SearchAnswer,
  type SearchRequest,
  serveSource,
  skosConcept,
  type SkosConcept,
  type SourceDefinition,
} from './serveSource.js';
