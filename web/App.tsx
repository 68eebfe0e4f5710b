import { lazy, type ReactNode, Suspense } from 'react';
import { Route, Switch, useLocation } from 'wouter';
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
              <Route path="/" component={Home} />
              <Route path="/catalog" component={Catalog} />
              <Route path="/catalog/:kind/:namespace/:name/edit" component={EditPage} />
              <Route path="/catalog/:kind/:namespace/:name/upgrade" component={UpgradePage} />
              <Route path="/catalog/:kind/:namespace/:name/:tab?" component={EntityPage} />
              <Route path="/products/:id/:tab?" component={ProductPage} />
              <Route path="/instances" component={InstancesPage} />
              <Route path="/upgrades/:id" component={UpgradeAllPage} />
              <Route path="/changes/:id" component={ChangePage} />
              <Route path="/create" component={GalleryPage} />
              <Route path="/create/:name" component={CreatePage} />
              <Route path="/blueprints/:name" component={BlueprintPage} />
              <Route path="/runs/:id" component={RunPage} />
              <Route path="/template-editor" component={EditorPage} />
              <Route path="/plans/:id" component={PlanPage} />
              <Route path="/deployments/:id" component={DeploymentPage} />
              <Route path="/workload-runs/:id" component={WorkloadRunPage} />
              {menuPages.map((page) => (
                <Route key={page.identifier} path={`${menuPathOf(page)}/*?`}>
                  <MenuPage page={page} />
                </Route>
              ))}
              <Route path="/marketplace/:tab?" component={MarketplacePage} />
              <Route path="/marketplace/:environment/:id/request" component={AskPage} />
              <Route path="/marketplace/:environment/:id/*?" component={ListingPage} />
              <Route path="/access/:tab?" component={AccessPage} />
              <Route path="/requests/:id" component={RequestPage} />
              <Route path="/notifications" component={NotificationsPage} />
              <Route path="/governance/:tab?" component={GovernancePage} />
              <Route path="/policies/:name/:tab?" component={PolicyPage} />
              <Route path="/new-policy" component={NewPolicyPage} />
              <Route path="/graph/:tab?" component={GraphPage} />
              <Route path="/types" component={TypesPage} />
              <Route path="/views/:page" component={ViewEditorPage} />
              <Route path="/shaper/:tab?" component={ShaperPage} />
              <Route path="/shaper/instances/:id" component={InstancePage} />
              <Route path="/settings/:tab?" component={Settings} />
              <Route path="/rollouts/:id" component={RolloutPage} />
              <Route path="/device" component={Device} />
              <Route>
                <Page title="Not found">
                  <Empty title="There is no such page">Press / to search the catalog.</Empty>
                </Page>
              </Route>
            </Switch>
          </Suspense>
        </Guard>
      </Shell>
    </MeContext>
  );
}
