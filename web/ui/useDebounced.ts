import { useEffect, useState } from 'react';

/** The value as it was when typing last paused. */
export function useDebounced<Value>(value: Value, pause = 300): Value {
  const [debounced, setDebounced] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setDebounced(value), pause);
    return () => clearTimeout(timer);
  }, [value, pause]);
  return debounced;
}
