const SECRET_WORDS =
  /(?:^|_)(?:pass(?:word|wd|phrase|code)?|pwd?|secret|token|salt|credential|pin|otp|totp|cv[vc]2?|ssn|apikey)s?(?:_|$)|password|(?:^|_)(?:api|access|private|secret|signing|encryption|license|session)_key|(?:card|security)_(?:number|code|answer)/;

/** By its name alone, in whichever style that is written. */
export function looksSecret(column: string): boolean {
  const words = column.replaceAll(/([a-z])([A-Z])/g, '$1_$2').replaceAll(/[^A-Za-z0-9]+/g, '_');
  return SECRET_WORDS.test(words.toLowerCase());
}
