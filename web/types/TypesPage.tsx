import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { type Entity, entityOf, specOf, titleOf, TYPE_KINDS } from '../../core/catalog/entity.js';
import { linksOf } from '../../core/catalog/links.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import type { Mapping } from '../../core/yaml/data.js';
import { useAllItems } from '../api.js';
import { Graph, type GraphNode } from '../flow/Graph.js';
import { entityPath, useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Choice } from '../ui/Fields.js';
import { Findings } from '../ui/Findings.js';
import { Card, Page } from '../ui/Page.js';
import { Loaded } from '../ui/States.js';
import { View } from '../views/View.js';
import { TypeEditor } from './TypeEditor.js';
import { NOUNS } from './typeFields.js';
import './types.css';

const VERBS: Record<string, string> = { partOf: 'part of', belongsTo: 'belongs to', readsFrom: 'reads from' };

export default function TypesPage(): ReactNode {
  const filter = TYPE_KINDS.map((kind) => `kind=${kind}`);
  const types = useAllItems('GET /entities', { filter });
  const { can } = useMe();
  const [{ editing, type }, set] = useQueryState();
  const add = can('types.manage', {}) && !editing && (
    <button className="button primary" onClick={() => set({ editing: 'new' })}>
      Add a type
    </button>
  );
  const editor = (all: CatalogEntity[]) => (
    <TypeEditor
      types={all.map((it) => entityOf(it as unknown as Mapping))}
      subject={editing === 'new' ? undefined : all.find(({ ref }) => ref === type)}
      onClose={(ref) => set({ editing: undefined, type: ref })}
    />
  );
  return (
    <Page
      title="Practice Shaper"
      about="The kinds of domain, product and component that the company has, and how they fit together"
      actions={add}
    >
      <Loaded query={types}>
        {(all) => (editing && can('types.manage', {}) ? editor(all) : <Landscapes all={all} />)}
      </Loaded>
    </Page>
  );
}

function Landscapes({ all }: { all: CatalogEntity[] }): ReactNode {
  const [{ landscape = '', type: chosen }, set] = useQueryState();
  const { can } = useMe();
  const types = all.map((it) => entityOf(it as unknown as Mapping));
  const shown = landscape ? within(landscape, types) : types;
  const edges = shown.flatMap((type) =>
    linksOf(type).map((link) => ({
      from: type.ref,
      to: link.target ?? '',
      label: VERBS[link.type],
      isDashed: link.type === 'readsFrom',
    })),
  );
  const options = types.filter(({ kind }) => kind === 'taxonomy').map((it): [string, string] => [it.ref, titleOf(it)]);
  const invalid = all.filter(({ state }) => state === 'invalid').map(({ ref }) => ref);
  const entity = all.find(({ ref }) => ref === chosen);

  return (
    <>
      <Card>
        <div className="row spread type-toolbar">
          <Choice
            label="Landscape"
            options={[['', 'All'], ...options]}
            value={landscape}
            onChange={({ target }) => set({ landscape: target.value, type: undefined })}
          />
          {entity ? (
            <div className="row">
              {can('types.manage', {}) && (
                <button className="button primary" onClick={() => set({ editing: 'chosen' })}>
                  Edit this type
                </button>
              )}
              <Link className="button" href={`${entityPath(entity.ref)}/relations`}>
                See its instances and relations
              </Link>
            </div>
          ) : (
            <p className="muted">Choose a type to see what it allows.</p>
          )}
        </div>
        {shown.length > 0 && (
          <Graph
            label="Types"
            direction="BT"
            nodes={shown.map((type) => nodeOf(type, invalid.includes(type.ref)))}
            edges={edges}
            chosen={chosen}
            onChoose={(type) => set({ type })}
          />
        )}
      </Card>
      {entity && (
        <>
          <Findings findings={entity.findings} />
          <View page="practice_shaper_content" subject={entity.ref} />
        </>
      )}
    </>
  );
}

/** A landscape, its system types, their component types, and the domain types that hold them. */
function within(taxonomy: string, types: Entity[]): Entity[] {
  const parentsOf = (type: Entity) =>
    linksOf(type).flatMap((link) => (link.type === 'readsFrom' ? [] : (link.target ?? [])));
  const below = (refs: string[]) => types.filter((type) => parentsOf(type).some((ref) => refs.includes(ref)));
  const systems = below([taxonomy]);
  const refs = new Set([
    taxonomy,
    ...[...systems, ...below(systems.map(({ ref }) => ref))].flatMap((type) => [type.ref, ...parentsOf(type)]),
  ]);
  return types.filter(({ ref }) => refs.has(ref));
}

function nodeOf(type: Entity, isInvalid: boolean): GraphNode {
  const flags = ['consumable', 'shoppable'].filter((flag) => specOf(type, flag) === true).join(', ');
  const noun = NOUNS[type.kind] ?? '';
  const [note, tone] = isInvalid
    ? ['invalid', 'bad']
    : specOf(type, 'enabled') === false
      ? [`disabled ${noun}`, 'warn']
      : [flags || noun, flags ? 'good' : 'plain'];
  return { id: type.ref, title: titleOf(type), note, tone };
}
