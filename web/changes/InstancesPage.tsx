import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { Instance } from '../../core/upgrades/schemas.js';
import { api, usePages } from '../api.js';
import { entityPath, useQueryState } from '../paths.js';
import { Action } from '../ui/Action.js';
import { Check } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { upkeepPath } from './paths.js';

export default function InstancesPage(): ReactNode {
  const [{ template, behind }, set] = useQueryState();
  const [, navigate] = useLocation();
  const pages = usePages('GET /instances', { template, behind: behind !== undefined });
  const hasWork = pages.hasNextPage || pages.data?.some(({ status, mayUpgrade }) => status === 'behind' && mayUpgrade);
  const previewAll = async () => navigate(`/upgrades/${(await api('POST /upgrades', { body: { template } })).id}`);

  return (
    <Page
      title={template ? `Instances of ${nameIn(template)}` : 'Instances'}
      about="What templates have made, and whether it has their latest version"
      actions={hasWork && <Action label="Preview upgrading all" tone="primary" run={previewAll} />}
    >
      <Card>
        <Check
          label="Only those that are behind"
          checked={behind !== undefined}
          onChange={() => set({ behind: behind ? undefined : 'yes' })}
        />
        <PagedTable
          label="Instances"
          pages={pages}
          empty={<Empty title={behind ? 'No instance is behind' : 'Nothing has been made from a template yet'} />}
          columns={{
            Entity: ({ entity }) => (
              <Link href={entityPath(entity)}>
                <Name of={entity} />
              </Link>
            ),
            Template: (instance) => nameIn(instance.template),
            Version: ({ version }) => version,
            Latest: latestOf,
            Status: ({ status }) => <Status of={status} />,
            Actions: actionOf,
          }}
        />
      </Card>
    </Page>
  );
}

function latestOf({ template, latestTemplate = template, latestVersion = '', error }: Instance): string {
  return error ?? (latestTemplate === template ? latestVersion : `${nameIn(latestTemplate)} ${latestVersion}`);
}

function actionOf({ entity, status, change, mayUpgrade }: Instance): ReactNode {
  if (!mayUpgrade) return null;
  if (change) return <Link href={`/changes/${change}`}>See the proposal</Link>;
  return (
    status === 'behind' && (
      <Link className="button" href={upkeepPath(entity, 'upgrade')} aria-label={`Upgrade ${nameIn(entity)}`}>
        Upgrade
      </Link>
    )
  );
}
