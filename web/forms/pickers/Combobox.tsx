import { ChevronDown, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import type { ControlProps } from '../controlProps.js';
import { Chips } from './Chips.js';
import { Listbox } from './Listbox.js';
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

/** A field in which typing narrows a list of options. */
export function Combobox({
  title,
  input,
  onChange,
  offer,
  chosen,
  isMany,
  isOpen,
  most = Infinity,
  empty,
}: Props): ReactNode {
  const anchor = useRef<HTMLDivElement>(null);
  const [typed, setTyped] = useState<string>();
  const [isExpanded, setExpanded] = useState(false);
  const [active, setActive] = useState(-1);
  const choices = useChoices(offer, typed ?? '', isExpanded);
  const isFull = isMany && chosen.length >= most;
  const items = isFull ? [] : choices.items.filter(({ id }) => !isMany || !chosen.some((it) => it.id === id));
  const values = chosen.map(({ value }) => value);

  function close(): void {
    setTyped(undefined);
    setExpanded(false);
    setActive(-1);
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
    const { key } = event;
    if (key === 'ArrowDown' || key === 'ArrowUp') {
      setExpanded(true);
      setActive(Math.max(0, Math.min(items.length - 1, active + (key === 'ArrowDown' ? 1 : -1))));
    } else if (key === 'Enter' && isExpanded) {
      const choice = items[active] ?? (typed && !isOpen ? items[0] : undefined);
      if (choice) choose(choice.value);
      else if (isOpen || !typed) leave();
    } else if (key === 'Escape' && isExpanded) close();
    else return;
    event.preventDefault();
  }

  const listId = `${input.id}-options`;
  const hint =
    isOpen && typed
      ? 'Press Enter to use what you typed.'
      : typed
        ? 'Nothing matches.'
        : (empty ?? 'There is nothing to choose.');
  return (
    <>
      {isMany && (
        <Chips
          labels={chosen.map(({ label }) => label)}
          onRemove={input.disabled ? undefined : (index) => onChange(values.toSpliced(index, 1))}
        />
      )}
      <div ref={anchor} className="form-combobox">
        <input
          {...input}
          role="combobox"
          autoComplete="off"
          aria-autocomplete="list"
          aria-expanded={isExpanded && items.length > 0}
          aria-controls={isExpanded && items.length > 0 ? listId : undefined}
          aria-activedescendant={isExpanded && items[active] ? `${listId}-${active}` : undefined}
          value={typed ?? (isMany ? '' : (chosen[0]?.label ?? ''))}
          onChange={({ target }) => {
            setTyped(target.value);
            setExpanded(true);
            setActive(-1);
          }}
          onFocus={({ target }) => target.select()}
          onClick={() => setExpanded(true)}
          onKeyDown={press}
          onBlur={leave}
        />
        {!isMany && chosen.length > 0 && !input.disabled ? (
          <button type="button" aria-label={`Clear ${title}`} onClick={() => choose(undefined)}>
            <X />
          </button>
        ) : (
          <ChevronDown />
        )}
      </div>
      {isExpanded && (
        <Listbox
          id={listId}
          anchor={anchor}
          title={title}
          active={active}
          choices={{ ...choices, items }}
          empty={isFull ? `At most ${most} can be chosen.` : hint}
          onChoose={choose}
        />
      )}
    </>
  );
}
