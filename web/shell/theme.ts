const KEY = 'theme';

/** Until somebody chooses, the system's preference holds. */
export function applyTheme(): void {
  document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? '';
}

export function toggleTheme(): void {
  const current = localStorage.getItem(KEY) ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
  localStorage.setItem(KEY, current === 'dark' ? 'light' : 'dark');
  applyTheme();
}
