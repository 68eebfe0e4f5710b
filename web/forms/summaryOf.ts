import { choicesOf, type FormSchema, isAnswers } from '../../core/forms/form.js';
import { labelOfItem } from '../../core/forms/pickers/customUrlPicker.js';
import { type DescriptorOption, nameOfOption } from '../../core/forms/pickers/descriptorPicker.js';
import { spelledRef } from '../../core/forms/pickers/references.js';
import { answerAt, isBlank, isSame, listFrom, textFrom } from '../../core/forms/values.js';
import { isSecret } from './controls.js';

/** An answer in words, as people chose it. */
export function summaryOf(field: FormSchema, value: unknown): string {
  if (isBlank(value)) return '';
  if (isSecret(field)) return '••••••••';
  return listFrom(value)
    .map((item) => wordsFor(field.items ?? field, item))
    .join(', ');
}

function wordsFor(field: FormSchema, item: unknown): string {
  const choice = choicesOf(field)?.find(({ value }) => isSame(value, item));
  if (choice) return choice.label;
  if (typeof item === 'boolean') return item ? 'Yes' : 'No';
  if (!isAnswers(item)) return textFrom(item) ?? JSON.stringify(item);
  if (field['ui:field'] === 'CustomUrlPicker') return labelOfItem(field, item);
  if (field['ui:field'] === 'DescriptorPicker') return nameOfOption(item as unknown as DescriptorOption);
  const names = [answerAt(item, textFrom(field['ui:displayLabel']) ?? 'fileName'), spelledRef(item), item.name];
  return names.map(textFrom).find(Boolean) ?? JSON.stringify(item);
}
