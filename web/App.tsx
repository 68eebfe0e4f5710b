import { lazy, type ReactNode, Suspense } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { SIGN_IN, useApi } from './api.js';
import { Catalog } from './catalog/Catalog.js';
import { Home } from './home/Home.js';
import { Consent } from './identity/Consent.js';
import { Device } from './identity/Device.js';
import { SignIn } from './identity/SignIn.js';
// Links lead straight here, and React would hold a lazy page back for 300 ms.
import ListingPage from './marketplace/ListingPage.js';
import { MeContext } from './session.js';
import { Guard } from './shell/Guard.js';
import { pageAt } from './shell/Routing.js';
import { Shell } from './shell/Shell.js';
import { Page } from './ui/Page.js';
import { Empty, Failure, Loading } from './ui/States.js';
import { menuPathOf, useCustomPages } from './views/customPages/useCustomPages.js';

const EntityPage = lazy(() => import('./catalog/EntityPage.js'));
const ProductPage = lazy(() => import('./products/ProductPage.js'));
const PlanPage = lazy(() => import('./provisioning/PlanPage.js'));
const DeploymentPage = lazy(() => import('./provisioning/DeploymentPage.js'));
const WorkloadRunPage = lazy(() => import('./runs/RunPage.js'));
const GraphPage = lazy(() => import('./graph/GraphPage.js'));
const GalleryPage = lazy(() => import('./templates/GalleryPage.js'));
const CreatePage = lazy(() => import('./templates/CreatePage.js'));
const BlueprintPage = lazy(() => import('./templates/BlueprintPage.js'));
const RunPage = lazy(() => import('./templates/RunPage.js'));
const EditorPage = lazy(() => import('./templates/EditorPage.js'));
const EditPage = lazy(() => import('./changes/EditPage.js'));
const UpgradePage = lazy(() => import('./changes/UpgradePage.js'));
const InstancesPage = lazy(() => import('./changes/InstancesPage.js'));
const UpgradeAllPage = lazy(() => import('./changes/UpgradeAllPage.js'));
const ChangePage = lazy(() => import('./changes/ChangePage.js'));
const TypesPage = lazy(() => import('./types/TypesPage.js'));
const ShaperPage = lazy(() => import('./shaper/ShaperPage.js'));
const InstanceEditorPage = lazy(() => import('./shaper/EditorPage.js'));
const DefinitionsPage = lazy(() => import('./shaper/DefinitionsPage.js'));
const InstancePage = lazy(() => import('./shaper/InstancePage.js'));
const GovernancePage = lazy(() => import('./governance/GovernancePage.js'));
const PolicyPage = lazy(() => import('./governance/PolicyPage.js'));
const NewPolicyPage = lazy(() => import('./governance/NewPolicyPage.js'));
const MarketplacePage = lazy(() => import('./marketplace/MarketplacePage.js'));
const AskPage = lazy(() => import('./access/AskPage.js'));
const AccessPage = lazy(() => import('./access/AccessPage.js'));
const RequestPage = lazy(() => import('./access/RequestPage.js'));
const NotificationsPage = lazy(() => import('./notifications/NotificationsPage.js'));
const MenuPage = lazy(() => import('./views/customPages/MenuPage.js'));
const ViewEditorPage = lazy(() => import('./views/editor/EditorPage.js'));
const RolloutPage = lazy(() => import('./operations/RolloutPage.js'));
const Settings = lazy(() => import('./settings/Settings.js'));

export function App(): ReactNode {
  const { data, error, refetch } = useApi(...SIGN_IN);
  const [path] = useLocation();
  const menuPages = useCustomPages('page');
  if (!data)
    return (
      error && (
        <main className="alone">
          <Failure error={error} retry={refetch} />
        </main>
      )
    );
  if (!data.me || path === '/sign-in') return <SignIn {...data} />;
  if (path === '/oauth/authorize') return <Consent me={data.me} />;

  return (
    <MeContext value={data.me}>
      <Shell canSwitch={data.demoAccounts.length > 0}>
        <Guard key={path.split('/').slice(0, 3).join('/')}>
          <Suspense fallback={<Loading />}>
            <Switch>
              {pageAt('/', Home)}
              {pageAt('/home/:tab', Home)}
              {pageAt('/catalog', Catalog)}
              {pageAt('/catalog/:kind/:namespace/:name/edit', EditPage)}
              {pageAt('/catalog/:kind/:namespace/:name/upgrade', UpgradePage)}
              {pageAt('/catalog/:kind/:namespace/:name/:tab?', EntityPage)}
              {pageAt('/products/:id/:tab?', ProductPage)}
              {pageAt('/instances', InstancesPage)}
              {pageAt('/upgrades/:id', UpgradeAllPage)}
              {pageAt('/changes/:id', ChangePage)}
              {pageAt('/create', GalleryPage)}
              {pageAt('/create/:name', CreatePage)}
              {pageAt('/blueprints/:name', BlueprintPage)}
              {pageAt('/runs/:id', RunPage)}
              {pageAt('/template-editor', EditorPage)}
              {pageAt('/plans/:id', PlanPage)}
              {pageAt('/deployments/:id', DeploymentPage)}
              {pageAt('/workload-runs/:id', WorkloadRunPage)}
              {menuPages.map((page) => (
                <Route key={page.identifier} path={`${menuPathOf(page)}/*?`}>
                  <MenuPage page={page} />
                </Route>
              ))}
              {pageAt('/marketplace/:tab?', MarketplacePage)}
              {pageAt('/marketplace/:environment/:id/request', AskPage)}
              {pageAt('/marketplace/:environment/:id/*?', ListingPage)}
              {pageAt('/access/:tab?', AccessPage)}
              {pageAt('/requests/:id', RequestPage)}
              {pageAt('/notifications', NotificationsPage)}
              {pageAt('/governance/:tab?', GovernancePage)}
              {pageAt('/policies/:name/:tab?', PolicyPage)}
              {pageAt('/new-policy', NewPolicyPage)}
              {pageAt('/graph/:tab?', GraphPage)}
              {pageAt('/types', TypesPage)}
              {pageAt('/views/:page', ViewEditorPage)}
              {pageAt('/shaper/definitions', DefinitionsPage)}
              {pageAt('/shaper/new', InstanceEditorPage)}
              {pageAt('/shaper/instances/:id/edit', InstanceEditorPage)}
              {pageAt('/shaper/:tab?', ShaperPage)}
              {pageAt('/shaper/instances/:id', InstancePage)}
              {pageAt('/settings/:tab?', Settings)}
              {pageAt('/rollouts/:id', RolloutPage)}
              {pageAt('/device', Device)}
              <Route>
                <Page title="Not found">
                  <Empty title="There is no such page">
                    Search for what you were looking for, or go <Link href="/">home</Link>.
                  </Empty>
                </Page>
              </Route>
            </Switch>
          </Suspense>
        </Guard>
      </Shell>
    </MeContext>
  );
}
