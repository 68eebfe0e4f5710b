import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { writableTypesOf } from '../../core/shaper/model.js';
import { useApi } from '../api.js';
import { useQueryState, withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Card, Page, Tabs } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Instances } from './Instances.js';
import { ModelGraph } from './ModelGraph.js';
import './shaper.css';

export default function ShaperPage({ params }: { params: { tab?: string } }): ReactNode {
  const model = useApi('GET /shaper/model', {}, { every: 10_000 });
  const [{ type }] = useQueryState();
  const { can } = useMe();
  const actions = (
    <>
      {can('shaper.manage', {}) && (
        <Link className="button" href="/shaper/definitions">
          Add definitions
        </Link>
      )}
      {can('shaper.write', {}) && model.data && writableTypesOf(model.data).length > 0 && (
        <Link className="button primary" href={withQuery('/shaper/new', { type })}>
          Add an instance
        </Link>
      )}
    </>
  );
  return (
    <Page
      title="Data Platform Shaper"
      about="The types of data asset, and the mappings that derive physical assets from logical ones"
      actions={actions}
    >
      <Loaded query={model}>
        {(overview) =>
          overview.traits.length + overview.entityTypes.length === 0 ? (
            <Card>
              <Empty title="The model is empty">An architect begins it by adding the definition of a type.</Empty>
            </Card>
          ) : (
            <Tabs
              base="/shaper"
              current={params.tab}
              tabs={{ Model: <ModelGraph model={overview} />, Instances: <Instances model={overview} /> }}
            />
          )
        }
      </Loaded>
    </Page>
  );
}
