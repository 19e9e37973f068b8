import { NEVER } from './clock';

/** An array of doubles from the host, indexed by an enum of `abi/settings`. */
@unmanaged
export class Settings {
  @inline real(slot: i32): f64 {
    return load<f64>(changetype<usize>(this) + (usize(slot) << 3));
  }

  /** Values from 2^31 up keep their 32 bits. */
  int(slot: i32): i32 {
    return i32(i64(this.real(slot)));
  }

  flag(slot: i32): bool {
    return this.real(slot) !== 0;
  }

  cycles(slot: i32): i64 {
    return i64(min(this.real(slot), f64(NEVER)));
  }
}
