/** wouter decodes an address halfway, which spoils a name with `%` in it. Here it gets the address whole, and each parameter is decoded once. */
import type { ComponentType, ReactNode } from 'react';
import { Route, Router } from 'wouter';
import { useBrowserLocation, useSearch } from 'wouter/use-browser-location';

export function Routing({ children }: { children: ReactNode }): ReactNode {
  return (
    <Router hook={useWholePath} searchHook={useWholeSearch}>
      {children}
    </Router>
  );
}

/** The route of a page, which is given the parameters of `path`. */
// eslint-disable-next-line typescript/no-unnecessary-type-parameters -- Each page names its own parameters.
export function pageAt<Params>(path: string, Page: ComponentType<{ params: Params }>): ReactNode {
  const decoded = (params: Record<string, string | undefined>) =>
    Object.fromEntries(Object.entries(params).map(([name, text]) => [name, text && decode(text)])) as Params;
  return (
    <Route key={path} path={path}>
      {(params) => <Page params={decoded(params)} />}
    </Route>
  );
}

function useWholePath(): ReturnType<typeof useBrowserLocation> {
  const [path, navigate] = useBrowserLocation();
  return [encodeURI(path), navigate];
}

function useWholeSearch(): string {
  return encodeURI(useSearch());
}

/** An address that somebody has typed may hold a bare `%`. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
