import { type Static, Type } from 'typebox';
import { ChangeStatus, Way } from '../changes/schemas.js';
import { Answers } from '../edits/schemas.js';
import { closed, Name, Time, Uuid } from '../schemas.js';

const Text = Type.String();
const Side = Type.Enum(['team', 'template']);

export const Instance = Type.Object({
  entity: Text,
  status: Type.Enum(['current', 'behind', 'proposed', 'unknown'], {
    description: '`proposed`: a pull request brings the latest version. `unknown`: the template cannot be read',
  }),
  template: Text,
  version: Text,
  latestTemplate: Type.Optional(Text),
  latestVersion: Type.Optional(Text),
  error: Type.Optional(Text),
  change: Type.Optional(Type.String({ description: 'The id of the change whose pull request is open' })),
  mayUpgrade: Type.Boolean(),
  updatedAt: Time,
});
export type Instance = Static<typeof Instance>;

export const Upkeep = Type.Object({
  mayChange: Type.Boolean(),
  editTemplates: Type.Array(Text, { description: 'The entity can be edited if there is exactly one' }),
  instance: Type.Optional(Instance),
  localRepository: Type.Optional(
    Type.String({ description: "For those who may change it: its `local:` repository's path on the server" }),
  ),
});
export type Upkeep = Static<typeof Upkeep>;

export const UpgradeForm = Type.Object({ template: Text, parameters: Type.Unknown(), answers: Answers });
export type UpgradeForm = Static<typeof UpgradeForm>;

export const UpgradeRequest = Type.Object(
  {
    template: Type.Optional(Type.String({ description: 'Another template to move to', minLength: 1, maxLength: 500 })),
    answers: Type.Optional(Answers),
    keep: Type.Optional(
      Type.Record(Text, Side, { description: "Whose side settles a file's conflicts, by path or `*`" }),
    ),
  },
  closed,
);
export type UpgradeRequest = Static<typeof UpgradeRequest>;

export const NewUpgrade = Type.Object(
  { template: Type.Optional(Name), way: Type.Optional(Way) },
  { ...closed, description: 'Without a `way`, it only makes the previews' },
);
export type NewUpgrade = Static<typeof NewUpgrade>;

export const Upgrade = Type.Object({
  id: Uuid,
  status: Type.Enum(['running', 'previewed', 'finished']),
  template: Type.Optional(Text),
  way: Type.Optional(Way),
  items: Type.Array(
    Type.Object({
      entity: Text,
      status: Type.Union([Type.Literal('waiting'), ChangeStatus]),
      change: Type.Optional(Uuid),
      files: Type.Integer(),
      problem: Type.Optional(Text),
      pullRequestUrl: Type.Optional(Text),
    }),
  ),
  createdBy: Text,
  createdAt: Time,
});
export type Upgrade = Static<typeof Upgrade>;
