import { AXI_SETTLING_EDGES, AxiError, Pin } from '../abi/pins';
import { Arena } from '../base/arena';
import { Pins } from './pins';
import { Registers } from './registers';

const MAX_RESPONSES = 6;
const ADDRESS_BITS = 0x3fc;

/** The five channels of a core's AXI4-Lite slave. After `clock`, its outputs are as they were at that edge. */
@unmanaged
export class AxiPort {
  registers: Registers;
  private pins: Pins;
  private responses: i32;
  /** Errors of the last edge's operation, which show at the next. */
  private errors: i32;
  private writeAddress: i32;
  private writeData: u32;
  private writeStrobes: u32;
  private readData: u32;
  /** Edges until RVALID. */
  private readWait: i32;
  /** The enable and Reset_n as last seen, and the edges since either changed. */
  private controls: u32;
  private settledEdges: i32;
  private hasAddress: bool;
  private hasData: bool;
  private isReading: bool;
  private justWrote: bool;
  private inReset: bool;

  static create(pins: Pins, registers: Registers): AxiPort {
    const port = Arena.make<AxiPort>();
    port.pins = pins;
    port.registers = registers;
    port.sense();
    port.settledEdges = AXI_SETTLING_EDGES;
    return port;
  }

  /** Follows the pins that act without a clock. */
  sense(): void {
    const pins = this.pins;
    const controls = (pins.value(Pin.Enable) << 1) | pins.value(Pin.ResetN);
    if (controls !== this.controls) this.settledEdges = 0;
    this.controls = controls;
    const wasInReset = this.inReset;
    this.inReset = !pins.high(Pin.AxiResetN);
    // Its end resets too, since a Source's receiver goes on storing status meanwhile.
    if (this.inReset !== wasInReset) this.reset();
  }

  /** Time passes on the AXI clock with nothing to do. */
  settle(): void {
    this.settledEdges = min(this.settledEdges + 1, AXI_SETTLING_EDGES);
  }

  clock(): void {
    const pins = this.pins;
    this.settle();
    if (this.inReset) return;
    const full = this.responses === MAX_RESPONSES;
    const asksWrite = (this.hasAddress || pins.high(Pin.AwValid)) && (this.hasData || pins.high(Pin.WValid));
    // The Sink's user mostly writes status, and the Source's mostly reads it. A run of writes is never broken.
    const readGoesFirst = this.registers.isSource && pins.high(Pin.ArValid) && !(asksWrite && this.justWrote);
    const mayWrite = !full && !readGoesFirst;
    const mayRead = !full && !this.isReading && (readGoesFirst || !asksWrite);
    const hasRead = this.isReading && this.readWait === 0;

    pins.drive(Pin.AwReady, mayWrite && !this.hasAddress);
    pins.drive(Pin.WReady, mayWrite && !this.hasData);
    pins.drive(Pin.ArReady, mayRead);
    pins.drive(Pin.RValid, hasRead);
    pins.drive(Pin.BValid, this.responses > 0);
    pins.put(Pin.BrespErr, this.errors | (full ? AxiError.ResponsesFull : 0));
    if (hasRead) pins.put(Pin.RData, this.readData);

    this.errors = 0;
    this.readWait = max(this.readWait - 1, 0);
    if (hasRead && pins.high(Pin.RReady)) this.isReading = false;
    if (this.responses > 0 && pins.high(Pin.BReady)) this.responses--;
    if (mayRead && pins.high(Pin.ArValid)) this.read(pins.value(Pin.ArAddr) & ADDRESS_BITS);
    this.justWrote = mayWrite && this.write();
  }

  private read(address: i32): void {
    this.isReading = true;
    this.readData = this.registers.read(address);
    this.readWait = i32(this.registers.isCalendar(address));
    this.errors = this.registers.missOf(address);
  }

  /** Takes the halves of a write that are on offer. Returns whether that completed one. */
  private write(): bool {
    const pins = this.pins;
    if (!this.hasAddress && pins.high(Pin.AwValid)) {
      this.hasAddress = true;
      this.writeAddress = pins.value(Pin.AwAddr) & ADDRESS_BITS;
    }
    if (!this.hasData && pins.high(Pin.WValid)) {
      this.hasData = true;
      this.writeData = pins.value(Pin.WData);
      this.writeStrobes = pins.value(Pin.WStrb);
    }
    if (!this.hasAddress || !this.hasData) return false;
    const disabled = this.settledEdges === AXI_SETTLING_EDGES && !pins.high(Pin.Enable);
    const inReset = disabled && !pins.high(Pin.ResetN);
    this.errors = this.registers.write(
      this.writeAddress,
      this.writeData,
      this.writeStrobes,
      disabled,
      inReset,
    );
    this.hasAddress = false;
    this.hasData = false;
    this.responses++;
    return true;
  }

  private reset(): void {
    const pins = this.pins;
    this.registers.reset();
    this.responses = 0;
    this.errors = 0;
    this.hasAddress = false;
    this.hasData = false;
    this.isReading = false;
    this.justWrote = false;
    pins.put(Pin.AwReady, 0);
    pins.put(Pin.WReady, 0);
    pins.put(Pin.ArReady, 0);
    pins.put(Pin.RValid, 0);
    pins.put(Pin.RData, 0);
    pins.put(Pin.BValid, 0);
    pins.put(Pin.BrespErr, 0);
  }
}
