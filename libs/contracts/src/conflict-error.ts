/** A well-formed request that the present state does not allow. The API answers 409; nothing has changed. */
export class ConflictError extends Error {
  override readonly name: string = 'ConflictError';
}
