/**
 * Something on a chip's bus that is not plain memory. It sees whole words at offsets that are multiples of 4: the
 * address space turns narrow accesses and the bit-band, set, clear and toggle aliases into these calls.
 */
export interface Device {
  /** Whether an access just now would have the other chips catch up, so that in a crowd it pays to give way first. */
  readonly shared?: boolean;
  read(offset: number): number;
  /** Replaces the bits of the word that are set in `mask` with those of `value`. */
  write(offset: number, value: number, mask: number): void;
  /** What `read` would return, with no side effect and no diagnostic. */
  peek(offset: number): number;
}
