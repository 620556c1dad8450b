/** Bad input from a user. The command line exits with 2 and the API answers 400, naming `field`. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  constructor(
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}
