/** A value that its column cannot hold. `reason` finishes the sentence "the value ...", and may add a way out. */
export class InvalidValue {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

export function rejectValue(reason: string): never {
  throw new InvalidValue(reason);
}
