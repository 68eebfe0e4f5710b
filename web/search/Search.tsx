import { Search as SearchIcon } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useEffect, useState } from 'react';
import { Dialog } from '../ui/Dialog.js';
import { Loading } from '../ui/States.js';

const loadPalette = () => import('./Palette.js');
const Palette = lazy(loadPalette);

/** Opens with / or with Ctrl-K, from anywhere. */
export function Search(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  // It is here at once, so that no key is lost while the list's script loads.
  const [search, setSearch] = useState('');
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const isTyping =
        event.target instanceof Element && event.target.matches('input, select, textarea, [contenteditable]');
      if (event.key === '/' ? isTyping : !(event.key === 'k' && (event.ctrlKey || event.metaKey))) return;
      event.preventDefault();
      setOpen(true);
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  function close(): void {
    setOpen(false);
    setSearch('');
  }
  const standIn = (
    <>
      <input aria-label="Words to find" value={search} onChange={({ target }) => setSearch(target.value)} />
      <Loading />
    </>
  );

  return (
    <>
      <button
        className="button"
        aria-label="Search"
        onClick={() => setOpen(true)}
        onPointerEnter={() => void loadPalette()}
      >
        <SearchIcon />
        <span>Search</span>
        <kbd aria-hidden>/</kbd>
      </button>
      {isOpen && (
        <Dialog title="Search" onClose={close}>
          <Suspense fallback={standIn}>
            <Palette search={search} onSearch={setSearch} onDone={close} />
          </Suspense>
        </Dialog>
      )}
    </>
  );
}
