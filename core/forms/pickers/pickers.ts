import { type FormSchema, optionsOf } from '../form.js';
import { textFrom } from '../values.js';
import { ColumnNamesPicker, ColumnPicker, ColumnSourcesPicker } from './columnPickers.js';
import { CustomUrlPicker } from './customUrlPicker.js';
import { ComponentIdentifierPicker, EntitySelectionPicker, IdentifierPicker } from './derivedPickers.js';
import { DescriptorPicker } from './descriptorPicker.js';
import { EntityPicker, EntityRelationsPicker, isArrayField, OwnedEntityPicker, OwnerPicker } from './entityPickers.js';
import { AccessControlListPicker, IdentitiesPicker, UsersAndGroupsPicker } from './peoplePickers.js';
import type { Picker } from './picker.js';
import * as plain from './plainPickers.js';
import { SearchPicker } from './searchPickers.js';

function takesAnything(field: FormSchema): boolean {
  return optionsOf(field).allowArbitraryValues === true;
}

function offerConcepts(field: FormSchema): ReturnType<Required<Picker>['offers']> {
  const { source, broader } = optionsOf(field);
  return [{ from: 'concepts', source: textFrom(source), broader: textFrom(broader) }];
}

const PICKERS = {
  AccessControlListPicker,
  ColumnNamesPicker,
  ColumnPicker,
  ColumnSourcesPicker,
  ComponentIdentifierPicker,
  ConceptPicker: { offers: offerConcepts, isOpen: takesAnything, isMany: isArrayField },
  CronExpressionPicker: plain.CronExpressionPicker,
  CustomUrlPicker,
  DescriptorPicker,
  EntityComponentsPicker: EntityRelationsPicker,
  EntityNamePicker: {},
  EntityPicker,
  EntityRelationsPicker,
  EntitySearchPicker: SearchPicker,
  EntitySelectionPicker,
  EntityTagsPicker: { offers: () => [{ from: 'tags' }], isOpen: () => true, isMany: () => true },
  FilePicker: plain.FilePicker,
  IdentifierPicker,
  IdentitiesPicker,
  MultiEntityPicker: EntityPicker,
  OwnedEntityPicker,
  OwnerPicker,
  PathPicker: plain.PathPicker,
  PrototypeStatusPicker: {},
  RbacRolePicker: { offers: () => [{ from: 'roles' }], isOpen: takesAnything, isMany: isArrayField },
  ReadsFromPicker: SearchPicker,
  RegexPicker: plain.RegexPicker,
  RepoUrlPicker: plain.RepoUrlPicker,
  Secret: {},
  StarPicker: plain.StarPicker,
  UrlPicker: plain.UrlPicker,
  UsersAndGroupsPicker,
  WittyTextPicker: {},
} satisfies Record<string, Picker>;

export type PickerName = keyof typeof PICKERS;

export const pickerNames = Object.keys(PICKERS);

/** A plain field has a picker with no rules. */
export function pickerOf(field: FormSchema): Picker {
  const name = field['ui:field'] ?? '';
  return Object.hasOwn(PICKERS, name) ? PICKERS[name as PickerName] : {};
}

export function isDerived(field: FormSchema): boolean {
  return pickerOf(field).isDerived?.(field) === true;
}
