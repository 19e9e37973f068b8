import { Pin } from '../abi/pins';
import { Arena } from '../base/arena';
import { GROUP_BYTES } from '../wire/packing';

/** The levels of a core's pins, followed by the bytes of TDATA. */
@unmanaged
export class Pins {
  /** Out of reset and enabled. */
  static create(): Pins {
    const pins = changetype<Pins>(Arena.take(Pin.Count * 8 + GROUP_BYTES));
    pins.drive(Pin.ResetN, true);
    pins.drive(Pin.Enable, true);
    pins.drive(Pin.FifoResetN, true);
    pins.drive(Pin.AxiResetN, true);
    pins.drive(Pin.OutOfFrame, true);
    return pins;
  }

  @inline get tdata(): usize {
    return changetype<usize>(this) + Pin.Count * 8;
  }

  @inline value(pin: Pin): u32 {
    return u32(load<f64>(changetype<usize>(this) + pin * 8));
  }

  @inline high(pin: Pin): bool {
    return this.value(pin) !== 0;
  }

  @inline put(pin: Pin, value: u32): void {
    store<f64>(changetype<usize>(this) + pin * 8, f64(value));
  }

  @inline drive(pin: Pin, level: bool): void {
    this.put(pin, u32(level));
  }
}
