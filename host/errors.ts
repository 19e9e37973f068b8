/** Bad input or misuse. The message names the cause and what is allowed; the command exits 2 on it. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
