/** The same request may succeed later. The API answers 503. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}
