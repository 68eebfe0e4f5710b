import type { ReactNode } from 'react';
import { TYPE_KINDS } from '../../core/catalog/entity.js';
import { useApi } from '../api.js';
import { refIn } from '../changes/paths.js';
import { UpkeepActions } from '../changes/UpkeepActions.js';
import { Findings } from '../ui/Findings.js';
import { Page, Tabs } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { Status } from '../ui/Status.js';
import { View } from '../views/View.js';
import { textIn, titleOfEntity } from './EntityLink.js';
import { entityTabs } from './entityTabs.js';

export default function EntityPage({
  params,
}: {
  params: Record<'kind' | 'namespace' | 'name', string> & { tab?: string };
}): ReactNode {
  const { kind, namespace, name, tab } = params;
  const query = useApi('GET /entities/:ref', { ref: refIn(params) });
  const view =
    kind === 'component'
      ? 'builder_component'
      : TYPE_KINDS.includes(kind)
        ? 'practice_shaper_content'
        : 'builder_entity_content';
  const { data } = query;

  return (
    <Page
      title={data ? titleOfEntity(data) : name}
      badge={data && data.state !== 'ok' && <Status of={data.state} />}
      about={textIn(data?.metadata, 'description')}
      actions={data && <UpkeepActions entity={data.ref} />}
    >
      <Loaded query={query}>
        {(entity) => (
          <>
            <Findings findings={entity.findings} />
            <Tabs
              base={`/catalog/${kind}/${namespace}/${name}`}
              current={tab}
              tabs={{ Overview: <View page={view} subject={entity.ref} />, ...entityTabs(entity) }}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}
