import { InputError } from '../../errors.js';

type Code =
  | 'invalid_request'
  | 'invalid_client'
  | 'invalid_grant'
  | 'invalid_scope'
  | 'invalid_target'
  | 'unsupported_grant_type'
  | 'invalid_redirect_uri'
  | 'invalid_client_metadata';

/** A refusal with one of OAuth's own codes, which tells a client what to do next. */
export class OAuthError extends InputError {
  constructor(code: Code, message: string) {
    super(message, { code });
  }
}
