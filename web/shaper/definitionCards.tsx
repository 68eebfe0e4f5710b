import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { attributesOf, impliedTraitsOf, writableTypesOf } from '../../core/shaper/model.js';
import type { Attribute, EntityType, MappingDefinition, ModelOverview, Trait } from '../../core/shaper/schemas.js';
import { api } from '../api.js';
import { EntityLink } from '../catalog/EntityLink.js';
import { withQuery } from '../paths.js';
import { useMe } from '../session.js';
import { Action } from '../ui/Action.js';
import { Fact } from '../ui/Fact.js';
import { Card } from '../ui/Page.js';
import { Table } from '../ui/Table.js';
import { Tags } from '../ui/Tags.js';
import { mappingKeyOf, typeKey } from './paths.js';
import { inPlainWords, KINDS, MODES, verbOf } from './words.js';

export function TraitCard({ model, trait }: { model: ModelOverview; trait: Trait }): ReactNode {
  const links = model.relationships.filter(({ subject, object }) => [subject, object].includes(trait.name));
  const types = model.entityTypes.filter(({ name }) => impliedTraitsOf(model, name).has(trait.name));
  return (
    <Card
      title={`The trait ${trait.name}`}
      actions={
        <Delete what={`The trait ${trait.name}`} run={() => api('DELETE /shaper/traits/:name', { name: trait.name })} />
      }
    >
      <div className="facts">
        <Fact label="Inherits from">{trait.inheritsFrom ?? 'nothing'}</Fact>
        <Fact label="Types that have it">
          <Tags empty="none" tags={types.map(({ name }) => name)} />
        </Fact>
      </div>
      <Table
        label="Relationships"
        rows={links}
        columns={{
          Relationship: ({ subject, relationship, object }) =>
            `${subject} ${verbOf(relationship).toLowerCase()} ${object}`,
          Actions: (link) => (
            <Delete
              what="The relationship"
              run={() => api('DELETE /shaper/relationships/:subject/:relationship/:object', link)}
            />
          ),
        }}
      />
    </Card>
  );
}

export function TypeCard({ model, type: { name, fatherName } }: { model: ModelOverview; type: EntityType }): ReactNode {
  const bindings = model.bindings.filter(({ type }) => type === name);
  const instances = withQuery('/shaper/instances', { type: name });
  const mayAdd = useMe().can('shaper.write', {}) && writableTypesOf(model).includes(name);
  const actions = (
    <>
      <Edit chosen={typeKey(name)} />
      <Delete what={`The type ${name}`} run={() => api('DELETE /shaper/types/:name', { name })} />
    </>
  );
  return (
    <Card title={`The type ${name}`} actions={actions}>
      <div className="facts">
        <Fact label="Inherits from">{fatherName ?? 'nothing'}</Fact>
        <Fact label="Traits">
          <Tags empty="none" tags={[...impliedTraitsOf(model, name)]} />
        </Fact>
        {bindings.map(({ catalogType }) => (
          <Fact key={catalogType} label="Checks the catalog's type">
            <EntityLink to={catalogType} />
          </Fact>
        ))}
      </div>
      <Table
        label="Attributes"
        rows={flattened(attributesOf(model, name))}
        columns={{
          Attribute: (attribute) => <code>{attribute.name}</code>,
          Holds: ({ typeName }) => KINDS[typeName],
          Mode: ({ mode }) => MODES[mode],
          Constraint: ({ constraints }) => constraints && <code>{constraints}</code>,
        }}
      />
      <div className="row">
        <Link className="button" href={instances}>
          See its instances
        </Link>
        {mayAdd && (
          <Link className="button" href={withQuery('/shaper/new', { type: name })}>
            Add one
          </Link>
        )}
      </div>
    </Card>
  );
}

export function MappingCard({ mapping }: { mapping: MappingDefinition }): ReactNode {
  const { mappingName, sourceEntityTypeName, targetEntityTypeName } = mapping.mappingKey;
  const actions = (
    <>
      <Edit chosen={mappingKeyOf(mapping.mappingKey)} />
      <Delete
        what={`The mapping ${mappingName}, with the mappings that only it leads to,`}
        run={() =>
          api('DELETE /shaper/mappings/:mappingName/:sourceEntityTypeName/:targetEntityTypeName', mapping.mappingKey)
        }
      />
    </>
  );
  return (
    <Card title={`The mapping ${mappingName}`} actions={actions}>
      <div className="facts">
        <Fact label="From">{sourceEntityTypeName}</Fact>
        <Fact label="To">{targetEntityTypeName}</Fact>
      </div>
      <Table
        label="Expressions"
        rows={leavesOf(mapping.mapper)}
        columns={{ Attribute: ([path]) => path, Expression: ([, expression]) => <code>{expression}</code> }}
      />
      <Table
        label="Other instances that it reads"
        rows={Object.entries(mapping.additionalSourcesReferences)}
        columns={{ Alias: ([alias]) => alias, Path: ([, path]) => <code>{path}</code> }}
      />
    </Card>
  );
}

function Edit({ chosen }: { chosen: string }): ReactNode {
  if (!useMe().can('shaper.manage', {})) return null;
  return (
    <Link className="button" href={withQuery('/shaper/definitions', { chosen })}>
      Edit
    </Link>
  );
}

function Delete({ what, run }: { what: string; run: () => Promise<unknown> }): ReactNode {
  if (!useMe().can('shaper.manage', {})) return null;
  return (
    <Action label="Delete" tone="danger" run={() => inPlainWords(run())}>
      <p>{what} is deleted from the model, unless it is in use. This cannot be undone.</p>
    </Action>
  );
}

/** Each struct is followed by its attributes, named as expressions and searches name them. */
function flattened(attributes: Attribute[], prefix = ''): Attribute[] {
  return attributes.flatMap((attribute) => {
    const name = prefix + attribute.name;
    return [{ ...attribute, name }, ...flattened(attribute.attributeTypes ?? [], `${name} / `)];
  });
}

function leavesOf(value: unknown, path: string[] = []): [path: string, expression: string][] {
  if (typeof value !== 'object' || value === null) return [[path.join('/'), String(value)]];
  return Object.entries(value).flatMap(([key, item]) => leavesOf(item, [...path, key]));
}
