import type { KeyboardEvent, ReactNode } from 'react';
import { Autocomplete, Header, Input, Menu, MenuItem, MenuSection, TextField } from 'react-aria-components';
import { useLocation } from 'wouter';
import { Empty, Failure, Loading } from '../ui/States.js';
import './search.css';
import { type Hit, useHits } from './useHits.js';

interface Props {
  search: string;
  onSearch: (search: string) => void;
  onDone: () => void;
}

export default function Palette({ search, onSearch, onDone }: Props): ReactNode {
  const [, navigate] = useLocation();
  const { groups, isLoading, error } = useHits(search.trim());
  function choose({ to }: Hit): void {
    onDone();
    if (typeof to === 'string') navigate(to);
    else to();
  }
  function onKey(event: KeyboardEvent<HTMLElement>): void {
    if (event.key === 'Escape') onDone();
    // No hit has the focus if the words were typed before this script had loaded.
    const first = groups[0]?.hits[0];
    if (event.key !== 'Enter' || event.nativeEvent.isComposing || !first) return;
    if (event.currentTarget.querySelector('[role=menuitem][data-focused]')) return;
    event.preventDefault();
    event.stopPropagation();
    choose(first);
  }

  return (
    <div className="palette stack tight" onKeyDownCapture={onKey}>
      <Autocomplete inputValue={search} onInputChange={onSearch}>
        <TextField aria-label="Words to find" autoFocus>
          <Input placeholder="A product, a port, a column, a concept, a page or an action…" />
        </TextField>
        <Menu aria-label="Results">
          {groups.map(({ name, hits }) => (
            <MenuSection key={name}>
              <Header>{name}</Header>
              {hits.map((hit) => (
                <MenuItem key={hit.id} id={`${name} ${hit.id}`} textValue={hit.title} onAction={() => choose(hit)}>
                  <hit.Icon />
                  <span>{hit.title}</span>
                  <span className="muted small">{hit.note}</span>
                </MenuItem>
              ))}
            </MenuSection>
          ))}
        </Menu>
      </Autocomplete>
      {error && <Failure error={error} />}
      {groups.length === 0 &&
        !error &&
        (isLoading ? <Loading /> : <Empty title="Nothing matches">Try fewer words.</Empty>)}
    </div>
  );
}
