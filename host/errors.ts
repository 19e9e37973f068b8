/** Bad input or misuse. The message names the cause and what is allowed; the command exits 2 on it. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The program cannot go on, through no fault of the input or the link. The message says why; the command exits 70. */
export class ProgramError extends Error {
  override readonly name: string = 'ProgramError';
}

/** What to tell a user of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
