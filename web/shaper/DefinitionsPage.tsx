import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { allTraits } from '../../core/shaper/model.js';
import type { Applied, Model } from '../../core/shaper/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import type { Data } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { api, useAction, useApi } from '../api.js';
import { CodeEditor, type Suggestion } from '../code/CodeEditor.js';
import { findingsIn } from '../code/findingsIn.js';
import { useQueryState } from '../paths.js';
import { useMe } from '../session.js';
import { Findings } from '../ui/Findings.js';
import { Card, Page } from '../ui/Page.js';
import { Failure, Loaded, NotAllowed } from '../ui/States.js';
import { Table } from '../ui/Table.js';
import { Unsaved } from '../ui/Unsaved.js';
import { useDraft } from '../ui/useDraft.js';
import { definitionPath, mappingKeyOf, typeKey } from './paths.js';
import { inPlainWords, KINDS, MODES } from './words.js';

const EXAMPLE = `# An example to write over. Lists named traits, relationships and mappingDefinitions go beside it.
entityTypes:
  - name: Report
    traits: []
    schema:
      - { name: title, typeName: String }
      - { name: pages, typeName: Integer, mode: Nullable, constraints: '>=1' }
`;
const KEYS =
  `traits inheritsFrom relationships subject relationship object hasPart dependsOn entityTypes name fatherName
  schema typeName mode constraints attributeTypes mappingDefinitions mappingKey mappingName sourceEntityTypeName
  targetEntityTypeName mapper additionalSourcesReferences`.split(/\s+/);
const OUTCOMES = { added: 'Is added', changed: 'Is changed', unchanged: 'Stays as it is' };

/** Adds definitions to the model, or changes the one that is `chosen`. */
export default function DefinitionsPage(): ReactNode {
  const query = useApi('GET /shaper/model', {});
  const [{ chosen }] = useQueryState();
  if (!useMe().can('shaper.manage', {})) return <NotAllowed />;
  return <Loaded query={query}>{(model) => <Editor key={chosen} model={model} chosen={chosen} />}</Loaded>;
}

function Editor({ model, chosen }: { model: Model; chosen: string | undefined }): ReactNode {
  const [, navigate] = useLocation();
  const { title, about, original } = subjectOf(model, chosen);
  const [draft, keep] = useDraft<{ text: string; original: string }>(`shaper definitions ${chosen ?? ''}`);
  const [hasResumed, setResumed] = useState(draft !== undefined);
  const text = draft?.text ?? original;
  const send = useAction(async (dryRun: boolean) => {
    const applied = await inPlainWords(api('POST /shaper/model', { body: { files: [{ text }], dryRun } }));
    if (dryRun) return applied;
    keep(undefined);
    const [change] = applied.changes;
    navigate(definitionPath(chosen ?? (change && `${change.kind}:${change.id}`)));
    return applied;
  });
  function write(next: string | undefined): void {
    keep(next === undefined ? undefined : { text: next, original: draft?.original ?? original });
    if (next === undefined) setResumed(false);
    if (send.data) send.reset();
  }

  return (
    <Page title={title} about={about}>
      {hasResumed && <Unsaved isOutdated={draft && draft.original !== original} onDrop={() => write(undefined)} />}
      <Card>
        <CodeEditor
          label="Definitions, in YAML"
          language="yaml"
          lines={16}
          value={text}
          words={wordsOf(model)}
          onChange={write}
          onRun={() => send.mutate(true)}
          findings={findingsIn(send.error) ?? send.data?.findings}
        />
        {send.error && <Failure error={send.error} />}
        {send.data && <Preview {...send.data} />}
        <div className="row">
          <button className="button primary" disabled={send.isPending} onClick={() => send.mutate(!send.data)}>
            {send.data ? 'Apply' : 'Show what changes'}
          </button>
          <Link className="button" href={definitionPath(chosen)}>
            Back
          </Link>
        </div>
      </Card>
    </Page>
  );
}

function Preview({ changes, findings }: Applied): ReactNode {
  return (
    <div className="stack" role="status">
      <Findings findings={findings} />
      <Table
        label="What changes"
        rows={changes}
        empty={<p className="muted">The text holds no definition.</p>}
        columns={{
          Kind: ({ kind }) => wordFor(kind),
          Name: ({ kind, id }) => (kind === 'mapping' ? id.split('/')[0] : id.replaceAll('/', ' ')),
          Outcome: ({ status }) => OUTCOMES[status],
        }}
      />
    </div>
  );
}

function subjectOf({ entityTypes, mappingDefinitions }: Model, chosen: string | undefined) {
  const type = entityTypes.find(({ name }) => typeKey(name) === chosen);
  if (type) {
    const about = 'Only the constraints of its attributes can change, so that its instances keep their shape';
    return { title: `Edit the type ${type.name}`, about, original: writeYaml(type as unknown as Data) };
  }
  const mapping = mappingDefinitions.find(({ mappingKey }) => mappingKeyOf(mappingKey) === chosen);
  if (mapping) {
    const about = 'All that it has derived is derived again';
    return { title: `Edit the mapping ${mapping.mappingKey.mappingName}`, about, original: writeYaml(mapping as Data) };
  }
  return { title: 'Add definitions', about: 'Traits, relationships, types and mappings', original: EXAMPLE };
}

function wordsOf(model: Model): Suggestion[] {
  return [
    ...KEYS.map((label) => ({ label })),
    ...Object.entries({ ...KINDS, ...MODES }).map(([label, detail]) => ({ label, detail })),
    ...allTraits(model).map(({ name }) => ({ label: name, detail: 'Trait' })),
    ...model.entityTypes.map(({ name }) => ({ label: name, detail: 'Type' })),
  ];
}
