/** The pickers that choose from one list. */
import type { ReactNode } from 'react';
import { type FormSchema, optionsOf } from '../../../core/forms/form.js';
import { customCallOf, displayFieldsOf, labelOfItem } from '../../../core/forms/pickers/customUrlPicker.js';
import { descriptorOptionsOf, nameOfOption } from '../../../core/forms/pickers/descriptorPicker.js';
import { pickerOf } from '../../../core/forms/pickers/pickers.js';
import { answerAt, listFrom, textFrom, textsFrom } from '../../../core/forms/values.js';
import { api } from '../../api.js';
import { useMe } from '../../session.js';
import { useNames } from '../../ui/Name.js';
import type { ControlProps } from '../controlProps.js';
import { Select } from '../controls.js';
import { useForm } from '../useFilling.js';
import { Combobox } from './Combobox.js';
import { type Choice, type Offer, offerOf, useChosen } from './useChoices.js';

function mannerOf(field: FormSchema): { isMany: boolean; isOpen: boolean; most: number } {
  const { isMany, isOpen } = pickerOf(field);
  const { maxNumberToSelect, maxIdentities, max } = optionsOf(field);
  const most = Number(maxNumberToSelect ?? maxIdentities ?? max ?? field.maxItems ?? Infinity);
  return { isMany: isMany?.(field) === true, isOpen: isOpen?.(field) === true, most };
}

export function OptionPicker(props: ControlProps): ReactNode {
  const { field, value } = props;
  const { around } = useForm();
  const { ref, groups, products } = useMe();
  const sources = pickerOf(field).offers?.(field, around) ?? [];
  const chosen = useChosen(listFrom(value), sources);
  // Access is asked for oneself, one's groups or one's products.
  const isForAccess = field['ui:field'] === 'IdentitiesPicker' && around.resource !== undefined;
  const anybody = offerOf(sources[0], Number(optionsOf(field).pageSize) || undefined);
  const own = isForAccess ? [ref, ...groups, ...products] : [];
  const names = useNames(own);
  const offer = isForAccess
    ? ownFirst(
        own.map((id) => ({ id, label: names.get(id) ?? id, hint: id, value: id })),
        around.asker.speaksForAll ? anybody : offerOf(undefined),
      )
    : anybody;
  const unusable =
    optionsOf(field).showOnlyUsable === true
      ? 'You may add to none yet. An administrator can grant you a role on one.'
      : undefined;
  const empty = sources.length === 0 ? 'Answer the field that this one depends on first.' : unusable;
  return <Combobox {...props} {...mannerOf(field)} offer={offer} chosen={chosen} empty={empty} />;
}

function ownFirst(own: Choice[], others: Offer): Offer {
  async function load(search: string, cursor: string | undefined): ReturnType<Offer['load']> {
    const matching = cursor
      ? []
      : own.filter(({ id, label }) => `${id} ${label}`.toLowerCase().includes(search.toLowerCase()));
    const { items, nextCursor } = await others.load(search, cursor);
    return { items: [...matching, ...items], nextCursor };
  }
  return { key: [own, others.key], load };
}

export function CustomUrlPicker(props: ControlProps): ReactNode {
  const { field, value } = props;
  const { call, skipped } = customCallOf(props, useForm().around.answers, 'retrieval');
  const idOf = (item: unknown) => textFrom(answerAt(item, 'id')) ?? '';
  function choiceOf(item: unknown): Choice {
    const [label = labelOfItem(field, item), ...more] = textsFrom(
      displayFieldsOf(field).map((name) => answerAt(item, [name])),
    );
    return { id: idOf(item), label, hint: more.join(' · '), value: item };
  }
  async function load(search: string, cursor: string | undefined): ReturnType<Offer['load']> {
    const { items, nextCursor } = await api('POST /forms/custom-url/options', { body: { call, search, cursor } });
    return { items: items.map(choiceOf), nextCursor };
  }

  const chosen = listFrom(value).map((item) => ({ id: idOf(item), label: labelOfItem(field, item), value: item }));
  return (
    <>
      <Combobox {...props} {...mannerOf(field)} offer={{ key: [call, displayFieldsOf(field)], load }} chosen={chosen} />
      {skipped.map((name) => (
        <p key={name} className="small" data-tone="warn">
          The dynamic field "{name}" is empty or wrong. It will be skipped from the request body.
        </p>
      ))}
    </>
  );
}

export function DescriptorPicker(props: ControlProps): ReactNode {
  const options = descriptorOptionsOf(props.field, useForm().around);
  const choices = options.map((option) => ({ value: option, label: nameOfOption(option) }));
  const placeholder = choices.length === 0 ? 'There is nothing to choose yet' : props.input.placeholder;
  return <Select {...props} input={{ ...props.input, placeholder }} choices={choices} />;
}
