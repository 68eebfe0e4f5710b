import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { writableTypesOf } from '../../core/shaper/model.js';
import type { ModelOverview } from '../../core/shaper/schemas.js';
import { useApi } from '../api.js';
import { useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded, NotAllowed } from '../ui/States.js';
import { InstanceEditor } from './InstanceEditor.js';
import { Origin } from './Origin.js';
import './shaper.css';
import { nameOf } from './words.js';

/** Adds an instance, or edits the one with the `id`. */
export default function EditorPage({ params: { id } }: { params: { id?: string } }): ReactNode {
  const model = useApi('GET /shaper/model', {});
  if (!useMe().can('shaper.write', {})) return <NotAllowed />;
  return <Loaded query={model}>{(it) => (id ? <Edit id={id} model={it} /> : <Add model={it} />)}</Loaded>;
}

function Edit({ id, model }: { id: string; model: ModelOverview }): ReactNode {
  const query = useApi('GET /shaper/instances/:id', { id });
  return (
    <Loaded query={{ ...query, data: query.isFetchedAfterMount ? query.data : undefined }}>
      {(instance) => (
        <Page title={`Edit ${nameOf(instance)}`} badge={<span className="tag">{instance.type}</span>}>
          {instance.status === 'written' ? (
            <InstanceEditor model={model} type={instance.type} instance={instance} />
          ) : (
            <Origin {...instance} />
          )}
        </Page>
      )}
    </Loaded>
  );
}

function Add({ model }: { model: ModelOverview }): ReactNode {
  const [{ type: wanted }, set] = useQueryState();
  const types = writableTypesOf(model);
  const type = types.find((name) => name === wanted);
  return (
    <Page title="Add an instance" about="Types that a mapping derives are not offered: add their source instead">
      <div className="shaper-editor">
        <Card>
          {types.length > 0 ? (
            <Choice
              label="Type"
              options={[['', 'Choose one'], ...types]}
              value={type ?? ''}
              onChange={({ target }) => set({ type: target.value })}
            />
          ) : (
            <Empty title="There is no type to write an instance of">
              Add one to <Link href="/shaper">the model</Link> first.
            </Empty>
          )}
        </Card>
      </div>
      {type && <InstanceEditor key={type} model={model} type={type} />}
    </Page>
  );
}
