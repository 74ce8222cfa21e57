/** The server refused a request, or died before it answered. The message is for the user. */
export class RequestError extends Error {}

/** A request was cancelled: by its signal, or by a later run of the same file. */
export class Stopped extends Error {
  constructor() {
    super("Stopped");
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
