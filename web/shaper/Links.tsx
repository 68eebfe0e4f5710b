import { type ReactNode, useId, useState } from 'react';
import { possibleLinksOf } from '../../core/shaper/relationships.js';
import type { InstanceDetail, InstanceView, Model } from '../../core/shaper/schemas.js';
import { api } from '../api.js';
import '../forms/forms.css';
import { Combobox } from '../forms/pickers/Combobox.js';
import type { Choice as Chosen } from '../forms/pickers/useChoices.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Choice } from '../ui/Fields.js';
import { Card } from '../ui/Page.js';
import { Table } from '../ui/Table.js';
import { InstanceLink } from './Instances.js';
import { inPlainWords, nameOf, verbOf } from './words.js';

type Way = ReturnType<typeof possibleLinksOf>[number];

export function Links({ instance, model }: { instance: InstanceDetail; model: Model }): ReactNode {
  const mayWrite = useMe().can('shaper.write', {});
  const ways = possibleLinksOf(model, instance.type);
  const { id: source, links } = instance;
  if (ways.length + links.length === 0) return null;

  const add = mayWrite && ways.length > 0 && (
    <Action
      label="Add a link"
      confirm="Link"
      run={({ text }) => {
        const [relationship = '', target] = [text('relationship'), text('target')];
        if (!target) throw new Error('Choose the instance to link it to');
        return inPlainWords(api('PUT /shaper/links/:source/:relationship/:target', { source, relationship, target }));
      }}
    >
      <NewLink from={instance} ways={ways} />
    </Action>
  );
  function unlink({ relationship, instance: other }: InstanceDetail['links'][number]): ReactNode {
    if (isUpToCatalog(instance, other)) return <span className="muted small">From the catalog</span>;
    const link = { source, relationship, target: other.id };
    return (
      mayWrite && (
        <Action
          key={`${relationship} ${other.id}`}
          label="Unlink"
          run={() => inPlainWords(api('DELETE /shaper/links/:source/:relationship/:target', link))}
        >
          <p>
            The link between {nameOf(instance)} and {nameOf(other)} goes, at both ends. Both instances stay.
          </p>
        </Action>
      )
    );
  }
  return (
    <Card title="Links" actions={add}>
      <Table
        label="Links"
        rows={links}
        empty={<p className="muted">It is linked to nothing.</p>}
        columns={{
          Link: ({ relationship }) => verbOf(relationship),
          Instance: (link) => (
            <div className="row">
              <InstanceLink to={link.instance} /> <span className="tag">{link.instance.type}</span>
            </div>
          ),
          Actions: unlink,
        }}
      />
    </Card>
  );
}

function NewLink({ from, ways }: { from: InstanceDetail; ways: Way[] }): ReactNode {
  const id = useId();
  const [index, setIndex] = useState(0);
  const [chosen, setChosen] = useState<Chosen>();
  const { relationship, type } = ways[index] ?? {};
  const linked = from.links.filter((it) => it.relationship === relationship).map((it) => it.instance.id);

  async function load(search: string, cursor: string | undefined) {
    const { items, nextCursor } = await api('GET /shaper/instances', { type, search, cursor, limit: 50 });
    const open = items.filter((it) => it.id !== from.id && !linked.includes(it.id) && !isUpToCatalog(from, it));
    const choices = open.map((it) => ({ id: it.id, label: nameOf(it), hint: it.entity && 'from the catalog' }));
    return { items: choices.map((it) => ({ ...it, value: it })), nextCursor };
  }
  return (
    <>
      <Choice
        label={nameOf(from)}
        options={ways.map((way, at) => [String(at), `${verbOf(way.relationship)}: ${way.type}`])}
        value={index}
        onChange={({ target }) => {
          setIndex(Number(target.value));
          setChosen(undefined);
        }}
      />
      <div className="field">
        <label htmlFor={id}>Instance</label>
        <Combobox
          title="Instance"
          input={{ id, disabled: false }}
          offer={{ key: ['shaper', from.id, type, linked], load }}
          chosen={chosen ? [chosen] : []}
          isMany={false}
          isOpen={false}
          empty={`There is no ${type ?? ''} left to link it to.`}
          onChange={(value) => setChosen(value as Chosen | undefined)}
        />
      </div>
      <input type="hidden" name="relationship" value={relationship} />
      <input type="hidden" name="target" value={chosen?.id ?? ''} />
    </>
  );
}

/** The links between two instances of the catalog come from its files. */
function isUpToCatalog(one: InstanceView, other: InstanceView): boolean {
  return one.entity !== undefined && other.entity !== undefined;
}
