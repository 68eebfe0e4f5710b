/** The one resource that OAuth's tokens are for (RFC 8707). */
export function resourceAt(origin: string): string {
  return `${origin}/mcp`;
}

/** A client may name the whole server, or, if it predates resource indicators, nothing. */
export function namesResourceAt(origin: string, indicator: string | undefined): boolean {
  if (indicator === undefined) return true;
  const named = URL.parse(indicator)?.href.replace(/\/$/, '');
  return [origin, resourceAt(origin)].some((url) => URL.parse(url)?.href.replace(/\/$/, '') === named);
}
