import { ChevronDown, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import {
  Autocomplete,
  Collection,
  Input,
  ListBox,
  ListBoxItem,
  ListBoxLoadMoreItem,
  Popover,
  TextField,
} from 'react-aria-components';
import type { ControlProps } from '../controlProps.js';
import { Chips } from './Chips.js';
import { type Choice, type Offer, useChoices } from './useChoices.js';

interface Props extends Pick<ControlProps, 'title' | 'input' | 'onChange'> {
  offer: Offer;
  chosen: Choice[];
  isMany: boolean;
  /** Whether typed text may be the value. */
  isOpen: boolean;
  most?: number;
  /** What to say when there is nothing to choose. */
  empty?: string;
}

/** A field in which typing narrows a list of options. React Aria's `ComboBox` hides the rest of the page, which axe faults. */
export function Combobox(props: Props): ReactNode {
  const { title, input, onChange, offer, chosen, isMany, isOpen, most = Infinity } = props;
  const anchor = useRef<HTMLDivElement>(null);
  const [typed, setTyped] = useState<string>();
  /** Where the list is drawn, while it is open. All that lies outside a dialog is inert. */
  const [stage, setStage] = useState<Element>();
  const choices = useChoices(offer, typed ?? '', stage !== undefined);
  const isFull = isMany && chosen.length >= most;
  const items = isFull ? [] : choices.items.filter(({ id }) => !isMany || !chosen.some((it) => it.id === id));
  const values = chosen.map(({ value }) => value);

  function expand(): void {
    setStage(anchor.current?.closest('dialog, main') ?? document.body);
  }
  function close(): void {
    setTyped(undefined);
    setStage(undefined);
  }
  function choose(value: unknown): void {
    if (!isMany) onChange(value);
    else if (!isFull && !chosen.some(({ id }) => id === value)) onChange([...values, value]);
    close();
  }
  function leave(): void {
    const text = typed?.trim();
    if (text && isOpen) choose(items.find(({ label }) => label === text)?.value ?? text);
    else if (text === '' && !isMany) choose(undefined);
    else close();
  }
  function press(event: KeyboardEvent): void {
    if (event.key === 'ArrowDown') expand();
    if (!stage || !['Enter', 'Escape'].includes(event.key)) return;
    // Neither key reaches the form or the dialog around.
    event.preventDefault();
    const marked = document.getElementById(event.currentTarget.getAttribute('aria-activedescendant') ?? '');
    if (event.key === 'Escape') close();
    else if (!marked) takeTyped();
  }
  function takeTyped(): void {
    if (isOpen || !typed) leave();
    else if (items[0]) choose(items[0].value);
  }
  function whyEmpty(): string {
    if (isFull) return `At most ${most} can be chosen.`;
    if (choices.isLoading) return 'Searching…';
    if (typed) return isOpen ? 'Press Enter to use what you typed.' : 'Nothing matches.';
    return props.empty ?? 'There is nothing to choose.';
  }

  return (
    <Autocomplete
      disableAutoFocusFirst
      inputValue={typed ?? (isMany ? '' : (chosen[0]?.label ?? ''))}
      onInputChange={(text) => {
        setTyped(text);
        expand();
      }}
    >
      {isMany && (
        <Chips
          labels={chosen.map(({ label }) => label)}
          onRemove={input.disabled ? undefined : (index) => onChange(values.toSpliced(index, 1))}
        />
      )}
      <TextField ref={anchor} id={input.id} className="form-combobox" aria-label={title} isDisabled={input.disabled}>
        <Input
          {...input}
          role="combobox"
          aria-expanded={stage !== undefined}
          aria-activedescendant={stage ? undefined : ''}
          onClick={expand}
          onKeyDown={press}
          // React Aria feigns both events when it marks an option.
          onFocus={({ nativeEvent, target }) => nativeEvent.isTrusted && target.select()}
          onBlur={({ nativeEvent }) => nativeEvent.isTrusted && leave()}
        />
        {!isMany && chosen.length > 0 && !input.disabled ? (
          <button type="button" aria-label={`Clear ${title}`} onClick={() => choose(undefined)}>
            <X />
          </button>
        ) : (
          <ChevronDown />
        )}
      </TextField>
      {stage && (
        <Popover
          isOpen
          isNonModal
          className="form-popup"
          placement="bottom start"
          triggerRef={anchor}
          // eslint-disable-next-line typescript/no-deprecated -- Its successor is not among React Aria's components.
          UNSTABLE_portalContainer={stage}
          onMouseDown={(event) => event.preventDefault()}
        >
          <ListBox
            renderEmptyState={() => (
              <p className={choices.error ? 'fault small' : 'muted small'}>{choices.error?.message ?? whyEmpty()}</p>
            )}
          >
            <Collection items={items} dependencies={[choose]}>
              {({ label, hint, value }) => (
                <ListBoxItem textValue={label} onAction={() => choose(value)}>
                  {label}
                  {hint && hint !== label && <span className="muted small"> {hint}</span>}
                </ListBoxItem>
              )}
            </Collection>
            {choices.loadMore && <ListBoxLoadMoreItem onLoadMore={choices.loadMore} />}
          </ListBox>
        </Popover>
      )}
    </Autocomplete>
  );
}
