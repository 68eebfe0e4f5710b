import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { nameIn } from '../../core/catalog/refs.js';
import type { RunSummary, TemplateSummary } from '../../core/templates/schemas.js';
import { useAllItems, usePages } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { useQueryState, withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Choice, Field } from '../ui/Fields.js';
import { Name } from '../ui/Name.js';
import { Card, Page } from '../ui/Page.js';
import { Empty, Loaded } from '../ui/States.js';
import { Status, When } from '../ui/Status.js';
import { PagedTable } from '../ui/Table.js';
import { templatePath, useTrail } from './paths.js';
import { TemplateTile } from './TemplateTile.js';

export default function GalleryPage(): ReactNode {
  const { can } = useMe();
  const { product } = useTrail();
  const templates = useAllItems('GET /templates', {});
  const isForComponents = ({ generates }: TemplateSummary) => !/^(?:system|domain)type:/.test(generates ?? '');

  return (
    <Page
      title={product ? 'Add a component' : 'Create'}
      about={product ? `to ${nameIn(product)}` : 'Fill in a form, and get a repository that is in the catalog.'}
      actions={
        can('catalog.add') && (
          <>
            <Link className="button" href="/instances">
              Instances
            </Link>
            <Link className="button" href="/template-editor">
              Write a template
            </Link>
          </>
        )
      }
    >
      <Loaded query={templates}>{(all) => <Gallery templates={product ? all.filter(isForComponents) : all} />}</Loaded>
      {can('catalog.add') && <Runs />}
    </Page>
  );
}

function Gallery({ templates }: { templates: TemplateSummary[] }): ReactNode {
  const [{ search = '', makes = '' }, setQuery] = useQueryState();
  const trail = useTrail();
  if (templates.length === 0) {
    return <Empty title="There are no templates yet">Add a location that holds a template.yaml to the catalog.</Empty>;
  }

  const words = search.toLowerCase().split(/\s+/);
  const matches = templates.filter(({ name, title, description, tags, category }) => {
    const text = [name, title, description, category, ...tags].join(' ').toLowerCase();
    return (!makes || category === makes) && words.every((word) => text.includes(word));
  });
  const categories = [...new Set(templates.map(({ category }) => category))].sort();
  return (
    <>
      <div className="row">
        <Field
          label="Search"
          type="search"
          value={search}
          onChange={({ target }) => setQuery({ search: target.value })}
        />
        <Choice
          label="What it makes"
          value={makes}
          options={[['', 'Anything'], ...categories]}
          onChange={({ target }) => setQuery({ makes: target.value })}
        />
      </div>
      {matches.length === 0 && <Empty title="No template matches" />}
      <div className="tiles">
        {matches.toSorted(widestFirst).map((template) => (
          <TemplateTile key={template.ref} template={template} href={withQuery(templatePath(template.ref), trail)} />
        ))}
      </div>
    </>
  );
}

/** Blueprints, then whole products, then their parts. */
function widestFirst(a: TemplateSummary, b: TemplateSummary): number {
  const rank = ({ kind, generates }: TemplateSummary) =>
    kind === 'blueprint' ? 0 : generates?.startsWith('systemtype:') ? 1 : 2;
  return rank(a) - rank(b) || a.title.localeCompare(b.title);
}

const RUN_COLUMNS = {
  Template: ({ id, template }: RunSummary): ReactNode => <Link href={`/runs/${id}`}>{nameIn(template)}</Link>,
  Status: ({ status }: RunSummary): ReactNode => <Status of={status} />,
  Made: ({ entities }: RunSummary): ReactNode =>
    entities.map((ref) => (
      <p key={ref}>
        <EntityLink to={ref} />
      </p>
    )),
  By: ({ createdBy }: RunSummary): ReactNode => <Name of={createdBy} />,
  Started: ({ createdAt }: RunSummary): ReactNode => <When at={createdAt} />,
};

function Runs(): ReactNode {
  const runs = usePages('GET /template-runs', { limit: 10 }, { isChanging: ({ status }) => status === 'running' });
  if (runs.data?.length === 0) return undefined;
  return (
    <Card title="Latest runs">
      <PagedTable label="Latest runs" pages={runs} columns={RUN_COLUMNS} />
    </Card>
  );
}
