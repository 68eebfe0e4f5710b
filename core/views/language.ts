/** The components of a view and their properties. The checks, the JSON Schema and the editor's completion all read this. */
import { type TObject, Type } from 'typebox';
import { PAGE_IDS } from './pages.js';

const Text = (description: string) => Type.Optional(Type.String({ description }));
const Scalar = (description: string) =>
  Type.Optional(Type.Union([Type.String(), Type.Number(), Type.Boolean()], { description }));

const PROPERTIES = {
  type: Text('The component'),
  showWhen: Scalar('Draws the node only if this expression holds'),
  hideWhen: Scalar('Leaves the node out if this expression holds'),
  label: Scalar('Its caption or heading. In a table, the heading of its column'),
  path: Text('Where its value is, from the current root. "parent" leads one root out'),
  value: Scalar('Its value in place of a path: text with {{ expressions }}'),
  default: Scalar('What to show if the value is missing or empty'),
  style: Type.Optional(Type.Enum(['code', 'muted', 'strong'], { description: 'How the text looks' })),
  href: Text('Where it leads: http, https, mailto, or a path of this app. By default the value'),
  text: Text('What the link says'),
  kind: Text('The kind of entity that a bare name stands for'),
  empty: Text('What to say if there are no elements'),
  children: Type.Optional(Type.Array(Type.Unknown(), { description: 'The nodes inside it' })),
  include: Text('The page whose view is drawn here'),
  id: Text('The same as "include"'),
};

type Property = keyof typeof PROPERTIES;

const COMMON: Property[] = ['type', 'showWhen', 'hideWhen', 'label'];
const VALUE: Property[] = ['path', 'value', 'default'];
const HOLDER: Property[] = ['path', 'children'];
const REPEATER: Property[] = [...HOLDER, 'empty'];

export const COMPONENTS = {
  string: { takes: [...VALUE, 'style'], draws: 'A value as text' },
  title: { takes: VALUE, draws: 'A heading' },
  markdown: { takes: VALUE, draws: 'Markdown, without HTML or images' },
  date: { takes: VALUE, draws: "A date or a time, in the reader's format" },
  status: { takes: VALUE, draws: 'A badge, coloured by words such as ok or failed' },
  tags: { takes: VALUE, draws: 'Words, or tags with a tagFQN' },
  list: { takes: VALUE, draws: 'Values, one below the other' },
  link: { takes: [...VALUE, 'href', 'text'], draws: 'A link' },
  entity_link: { takes: [...VALUE, 'kind', 'text'], draws: 'A link to the catalog, from a reference or a URN' },
  component_link: { takes: [...VALUE, 'text'], draws: "A button that opens a component's drawer, from its id" },
  entries: { takes: VALUE, draws: "Each key of a mapping with its value, or ODCS's list of properties" },
  info: { takes: VALUE, draws: 'The entries of a publicInfo that have a value' },
  schema: { takes: VALUE, draws: "A contract's columns, nested ones included" },
  sample_data: { takes: VALUE, draws: 'A table of "columns" and "rows"' },

  card: { takes: HOLDER, draws: 'Its children in a card' },
  new_root: { takes: HOLDER, draws: 'Its children, with the value at its path as their root' },
  group: { takes: HOLDER, draws: 'Its children, one below the other' },
  row: { takes: HOLDER, draws: 'Its children on one line' },
  grid: { takes: HOLDER, draws: 'Its children in a grid' },
  columns: { takes: HOLDER, draws: 'Its children side by side, in equal widths' },
  sequence: { takes: REPEATER, draws: 'Its children once for each element' },
  grid_sequence: { takes: REPEATER, draws: 'Its children once for each element, in a grid' },
  card_sequence: { takes: REPEATER, draws: 'Its children once for each element, in a card each' },
  table: { takes: REPEATER, draws: 'A row for each element, and a column for each child' },
  include: { takes: ['include', 'id', 'path'], draws: 'The view of another page' },

  listings: { takes: [], draws: 'What the marketplace lists beneath it' },
  component_picker: { takes: [], draws: 'Boxes to tick, which fill _selectedComponents' },
  questions: { takes: [], draws: "The marketplace's questions and reviews" },
  contract_health: { takes: [], draws: "The last report of its contract's guardian" },
  policy_results: { takes: [], draws: "The product's latest policy results" },
  environments: { takes: [], draws: 'What is deployed where, with the buttons to deploy' },
  component_diagram: { takes: [], draws: "The product's components and what they need, as a diagram" },
  owners: { takes: [], draws: "The product's owner and developers" },
} satisfies Record<string, { takes: Property[]; draws: string }>;

export type ComponentType = keyof typeof COMPONENTS;

export const COMPONENT_TYPES = Object.keys(COMPONENTS) as ComponentType[];

export function isComponentType(text: string): text is ComponentType {
  return Object.hasOwn(COMPONENTS, text);
}

export function propertiesOf(type: ComponentType): Property[] {
  return [...COMMON, ...COMPONENTS[type].takes];
}

/** One node without its children. It stays open, since Witboost has properties that are not public. */
export const NodeSchema: TObject<typeof PROPERTIES> = Type.Object(PROPERTIES);

const Nodes = { type: 'array', items: { $ref: '#/definitions/node' } };

/** For editors. It is stricter than the check, to which a property that it does not know is only a warning. */
export const viewJsonSchema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'A Custom View',
  ...Nodes,
  definitions: {
    node: {
      type: 'object',
      properties: {
        ...PROPERTIES,
        type: {
          ...PROPERTIES.type,
          oneOf: COMPONENT_TYPES.map((type) => ({ const: type, description: COMPONENTS[type].draws })),
        },
        children: { ...PROPERTIES.children, ...Nodes },
        include: { ...PROPERTIES.include, enum: PAGE_IDS },
        id: { ...PROPERTIES.id, enum: PAGE_IDS },
      },
      anyOf: [{ required: ['type'] }, { required: ['include'] }],
      allOf: COMPONENT_TYPES.map((type) => ({
        if: { required: ['type'], properties: { type: { const: type } } },
        then: { propertyNames: { enum: propertiesOf(type) } },
      })),
    },
  },
};
