import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from '../cli/render/text.js';
import { benchAccess } from './access.js';
import { benchBackstage } from './backstage.js';
import { benchCatalog } from './catalog.js';
import { benchChaos } from './chaos.js';
import { benchContracts } from './contracts.js';
import { benchCriticalPath } from './criticalPath.js';
import { benchDeploy } from './deploy.js';
import { benchDrift } from './drift.js';
import { benchGovernance } from './governance.js';
import { benchGraph } from './graph.js';
import { benchHistory } from './history.js';
import { benchLimits } from './limits.js';
import { benchResponsiveness } from './limits/responsiveness.js';
import { benchLineage } from './lineage.js';
import { benchMarketplace } from './marketplace.js';
import { COLUMNS, rows, seconds } from './measure.js';
import { benchRuns } from './runs.js';
import { benchScale } from './scale.js';
import { benchShaper } from './shaper.js';
import { benchFirstRow } from './tables/firstRow.js';
import { benchLargeTable } from './tables/largeTable.js';
import { benchMasks } from './tables/masks.js';
import { benchTablePlans } from './tables/plans.js';
import { benchTeams } from './teams/mixed.js';
import { benchTemplates } from './templates.js';
import { benchUpgrades } from './upgrades.js';
import { benchViews } from './views.js';
import { benchWeb } from './web.js';

// Measures the real program. `npm run bench -- PART...` runs only some parts.
const asked = process.argv.slice(2);
console.log(`Node ${process.version}, ${cpus().length} cores`);
for (const [name, bench] of Object.entries({
  backstage: benchBackstage,
  path: benchCriticalPath,
  scale: benchScale,
  deploy: benchDeploy,
  teams: benchTeams,
  catalog: benchCatalog,
  web: benchWeb,
  views: benchViews,
  governance: benchGovernance,
  access: benchAccess,
  reading: benchFirstRow,
  marketplace: benchMarketplace,
  contracts: benchContracts,
  lineage: benchLineage,
  upgrades: benchUpgrades,
  graph: benchGraph,
  drift: benchDrift,
  runs: benchRuns,
  plans: benchTablePlans,
  locks: benchLargeTable,
  masks: benchMasks,
  shaper: benchShaper,
  templates: benchTemplates,
  history: benchHistory,
  limits: benchLimits,
  responsiveness: benchResponsiveness,
  chaos: benchChaos,
})) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const folder = await mkdtemp(join(tmpdir(), 'meshwright-bench-'));
  await chmod(folder, 0o755);
  // A whole run is long, so each part is printed as it ends, and one that fails leaves the others their turn.
  try {
    const time = await seconds(() => bench(folder));
    console.log(`\n${name}, in ${Math.round(time)} s\n${table(COLUMNS, rows)}`);
  } catch (error) {
    console.error(`\n${name} has failed:`, error);
    process.exitCode = 1;
  }
  rows.length = 0;
  await rm(folder, { recursive: true, force: true });
}
