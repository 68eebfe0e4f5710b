import type { ComponentType, ReactNode } from 'react';
import { isDerived, type PickerName, pickerOf } from '../../core/forms/pickers/pickers.js';
import type { ControlProps } from './controlProps.js';
import { PlainControl } from './controls.js';
import { CustomUrlPicker, DescriptorPicker, OptionPicker } from './pickers/choicePickers.js';
import { ColumnNamesPicker, ColumnPicker } from './pickers/columnPickers.js';
import { SearchPicker } from './pickers/SearchPicker.js';
import { CronPicker, DerivedValue, FilePicker, RepoUrlPicker, StarPicker } from './pickers/smallPickers.js';

/** The pickers with a control of their own. Others offer options, show a derived value, or are plain fields. */
const CONTROLS = new Map<string, ComponentType<ControlProps>>(
  Object.entries({
    ColumnNamesPicker,
    ColumnPicker,
    CronExpressionPicker: CronPicker,
    CustomUrlPicker,
    DescriptorPicker,
    EntitySearchPicker: SearchPicker,
    FilePicker,
    ReadsFromPicker: SearchPicker,
    RepoUrlPicker,
    StarPicker,
  } satisfies Partial<Record<PickerName, ComponentType<ControlProps>>>),
);

export function Control(props: ControlProps): ReactNode {
  const { field } = props;
  const own = { Picker: CONTROLS.get(field['ui:field'] ?? '') };
  if (own.Picker) return <own.Picker {...props} />;
  if (isDerived(field)) return <DerivedValue {...props} />;
  return pickerOf(field).offers ? <OptionPicker {...props} /> : <PlainControl {...props} />;
}
