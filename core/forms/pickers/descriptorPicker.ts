import { type FormSchema, isAnswers } from '../form.js';
import { answerAt, isSame, textFrom, textsFrom } from '../values.js';
import type { Picker, Surroundings } from './picker.js';

export interface DescriptorOption {
  label: string;
  /** The index in a list, or the key in a map. */
  key: string;
  value: unknown;
}

function isOption(value: unknown): value is DescriptorOption {
  return isAnswers(value) && isSame(Object.keys(value).sort(), ['key', 'label', 'value']);
}

function sourceOf(field: FormSchema, { descriptor, answers }: Surroundings): unknown {
  if (field.sourceType === 'descriptor') return descriptor;
  const source = answerAt(answers, textFrom(field.source) ?? []);
  return isOption(source) ? source.value : source;
}

export function descriptorOptionsOf(field: FormSchema, around: Surroundings): DescriptorOption[] {
  const items = answerAt(sourceOf(field, around), textFrom(field.optionsAt) ?? []);
  const labelAt = textFrom(field.optionsDisplayNameAt);
  if (typeof items !== 'object' || items === null) return [];
  return Object.entries(items as Record<string, unknown>).flatMap(([key, value]) =>
    value === undefined || value === null
      ? []
      : { label: (labelAt && textFrom(answerAt(value, labelAt))) ?? key, key, value },
  );
}

/** An index says little once the list has changed, so an option is known by its value or its label first. */
function find(options: DescriptorOption[], answer: unknown): DescriptorOption | undefined {
  const given = isAnswers(answer) ? answer : { label: textFrom(answer), key: textFrom(answer), value: answer };
  const hasName = (option: DescriptorOption) => option.label !== option.key || !/^\d+$/.test(option.key);
  const isByKey = !isAnswers(answer) || given.value === undefined;
  return (
    options.find((option) => isSame(option, answer)) ??
    options.find((option) => isSame(option.value, given.value)) ??
    options.find((option) => hasName(option) && option.label === given.label) ??
    options.find((option) => isByKey && option.key === textFrom(given.key))
  );
}

export const DescriptorPicker: Picker = {
  complete: ({ field, value }, around) =>
    value === undefined ? undefined : (find(descriptorOptionsOf(field, around), value) ?? value),
  check({ field, path, value }, around) {
    const options = descriptorOptionsOf(field, around);
    if (find(options, value)) return undefined;
    if (options.length > 0) return `must be one of ${options.map(nameOfOption).join(', ')}`;
    const isTakenOnTrust = around.isOffline === true || isSame(value, answerAt(around.stored, path));
    return isTakenOnTrust && isOption(value) ? undefined : 'has nothing to choose from';
  },
  sourcesOf: (field) => (field.sourceType === 'descriptor' ? [] : textsFrom(field.source)),
};

/** What people know an option by. The label of a list's plain item is only its index. */
export function nameOfOption({ label, key, value }: DescriptorOption): string {
  return label === key && /^\d+$/.test(key) ? (textFrom(value) ?? label) : label;
}
