// Keeps the names in a request apart: aliases, variables and fragments.
/** The wanted name, or else the first of `name2`, `name3`... that is free. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let n = 2; isTaken(name); n++) name = `${unreserved(wanted)}${n}`;
  return name;
}

/** Names that begin with two underscores belong to introspection. */
export const unreserved = (name: string): string => name.replace(/^__/, '');

interface Claim {
  readonly signature: string | undefined;
  readonly inner: ResponseKeys;
}

/**
 * The keys of one object of the response. All selection sets that merge into that object share it, through fragments
 * and through repeated parents, so fields that could not be merged never get the same key, at any depth.
 */
export class ResponseKeys {
  private readonly claims = new Map<string, Claim>();

  /** Fields with equal signatures share a key, and the keys below it. One with no signature shares with none. */
  claim(wanted: string, signature?: string): { key: string; inner: ResponseKeys } {
    const clashes = (claim?: Claim) =>
      claim !== undefined && (signature === undefined || claim.signature !== signature);
    const key = freeName(wanted, (name) => clashes(this.claims.get(name)));
    const inner = this.claims.get(key)?.inner ?? new ResponseKeys();
    this.claims.set(key, { signature, inner });
    return { key, inner };
  }
}
