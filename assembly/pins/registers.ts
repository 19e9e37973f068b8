import { MAX_CALENDAR_LENGTH, MAX_CHANNELS } from '../abi/limits';
import { AxiError } from '../abi/pins';
import { Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { LONG_BURST_CREDITS } from '../source/segmenter';

const STATUS_SPACE = 0x200;
const CONFIGURATION_SPACE = 0x300;
const SLOTS = CoreSetting.Calendar + MAX_CALENDAR_LENGTH;
const HIGHEST_THRESHOLD = 508;
const SHORTEST_TRAINING_INTERVAL = 16;

/** A static parameter is `offset + step * bits`. */
@unmanaged
class Field {
  address: i32;
  shift: i32;
  width: i32;
  slot: i32;
  offset: i32;
  step: i32;
  least: i32;
}

// biome-ignore format: a table
const SINK_FIELDS = memory.data<i32>([
  // address, shift, width, setting, offset, step, least value that works
  0x300, 0, 4, CoreSetting.NumDip4Errors, 0, 1, 1,
  0x300, 8, 4, CoreSetting.NumTrainSequences, 0, 1, 1,
  0x304, 0, 9, CoreSetting.CalendarLength, 1, 1, 1,
  0x304, 16, 8, CoreSetting.CalendarM, 1, 1, 1,
  0x308, 0, 9, CoreSetting.AfThresAssert, 0, 1, 1,
  0x308, 16, 9, CoreSetting.AfThresNegate, 0, 1, 1,
  0x30c, 0, 2, CoreSetting.FifoAFMode, 0, 1, 0,
  0x30c, 8, 1, CoreSetting.RsClkPhase, 0, 1, 0,
  0x30c, 16, 1, CoreSetting.StatusCycles, 8, 8, 8,
]);
const SINK_FIELD_COUNT = 9;

// biome-ignore format: a table
const SOURCE_FIELDS = memory.data<i32>([
  0x300, 0, 4, CoreSetting.NumDip2Errors, 0, 1, 1,
  0x300, 8, 4, CoreSetting.NumDip2Matches, 0, 1, 1,
  0x304, 0, 9, CoreSetting.CalendarLength, 1, 1, 1,
  0x304, 16, 8, CoreSetting.CalendarM, 1, 1, 1,
  0x308, 0, 9, CoreSetting.AfThresAssert, 0, 1, 1,
  0x308, 16, 9, CoreSetting.AfThresNegate, 0, 1, 1,
  0x30c, 0, 16, CoreSetting.DataMaxT, 0, 1, 0,
  0x30c, 16, 8, CoreSetting.AlphaData, 0, 1, 0,
  0x310, 0, 10, CoreSetting.BurstLen, 0, 1, 1,
  0x310, 16, 1, CoreSetting.BurstMode, 0, 1, 0,
]);
const SOURCE_FIELD_COUNT = 10;

/** A core's AXI4-Lite memory space: calendar, status and static parameters. */
@unmanaged
export class Registers {
  isSource: bool;
  /** Written since the core last took them. */
  calendarChanged: bool;
  parametersChanged: bool;
  /** What the core runs on, in `CoreSetting` slots. */
  private applied: Table<f64>;
  private written: Table<f64>;
  private defaults: Table<f64>;
  private status: Table<u8>;
  private hasStatus: bool;

  static create(settings: Settings, isSource: bool, status: Table<u8>): Registers {
    const registers = Arena.make<Registers>();
    const given = CoreSetting.Calendar + settings.int(CoreSetting.CalendarLength);
    registers.isSource = isSource;
    registers.status = status;
    registers.hasStatus = !settings.flag(CoreSetting.Transparent);
    registers.applied = Table.make<f64>(SLOTS);
    registers.written = Table.make<f64>(SLOTS);
    registers.defaults = Table.make<f64>(SLOTS);
    for (let i = 0; i < given; i++) registers.defaults.put(i, settings.real(i));
    registers.reset();
    registers.takeParameters();
    registers.takeCalendar();
    return registers;
  }

  get settings(): Settings {
    return changetype<Settings>(this.applied);
  }

  reset(): void {
    const written = changetype<usize>(this.written);
    const defaults = changetype<usize>(this.defaults);
    if (memory.compare(written, defaults, CoreSetting.Calendar * 8) !== 0) this.parametersChanged = true;
    memory.copy(written, defaults, SLOTS * 8);
    this.status.fill(MAX_CHANNELS, u8(Status.Satisfied));
    this.calendarChanged = true;
  }

  takeCalendar(): Settings {
    for (let i: i32 = CoreSetting.Calendar; i < SLOTS; i++) this.applied.put(i, this.written.at(i));
    this.calendarChanged = false;
    return this.settings;
  }

  /** A value outside its range acts as the nearest one inside. */
  takeParameters(): Settings {
    const settings = this.settings;
    for (let i = 0; i < CoreSetting.Calendar; i++) this.applied.put(i, this.written.at(i));
    for (let i = 0; i < this.fieldCount; i++) this.clamp(this.field(i).slot, this.field(i).least);
    let leastThreshold = 1;
    if (this.isSource) {
      if (settings.flag(CoreSetting.DataMaxT)) this.clamp(CoreSetting.DataMaxT, SHORTEST_TRAINING_INTERVAL);
      if (settings.flag(CoreSetting.BurstMode))
        leastThreshold = min(settings.int(CoreSetting.BurstLen), LONG_BURST_CREDITS);
      else this.clamp(CoreSetting.BurstLen, 1, LONG_BURST_CREDITS);
    }
    this.clamp(CoreSetting.AfThresAssert, leastThreshold, HIGHEST_THRESHOLD);
    this.clamp(CoreSetting.AfThresNegate, settings.int(CoreSetting.AfThresAssert), HIGHEST_THRESHOLD);
    this.parametersChanged = false;
    return settings;
  }

  isCalendar(address: i32): bool {
    return address < STATUS_SPACE;
  }

  /** The BRESP_ERR bit for an address that holds nothing; otherwise 0. */
  missOf(address: i32): i32 {
    const missed =
      address < CONFIGURATION_SPACE
        ? !this.isCalendar(address) && !this.hasStatus
        : address > this.field(this.fieldCount - 1).address;
    if (!missed) return 0;
    return this.isSource ? AxiError.SourceAddress : AxiError.SinkAddress;
  }

  read(address: i32): u32 {
    let word: u32 = 0;
    if (this.missOf(address)) return word;
    if (address < CONFIGURATION_SPACE) {
      for (let lane = 0; lane < 4; lane++) word |= this.byteAt(address + lane) << (lane << 3);
      return word;
    }
    for (let i = 0; i < this.fieldCount; i++) {
      const field = this.field(i);
      if (field.address === address)
        word |= ((i32(this.written.at(field.slot)) - field.offset) / field.step) << field.shift;
    }
    return word;
  }

  /** Returns the BRESP_ERR bits. */
  write(address: i32, data: u32, strobes: u32, calendarOpen: bool, parametersOpen: bool): i32 {
    if (this.missOf(address)) return this.missOf(address);
    if (this.isCalendar(address) && !calendarOpen) return AxiError.Calendar;
    if (address >= CONFIGURATION_SPACE && !parametersOpen) return AxiError.Configuration;
    if (address >= STATUS_SPACE && address < CONFIGURATION_SPACE && this.isSource) return AxiError.Status;

    let mask: u32 = 0;
    for (let lane = 0; lane < 4; lane++) if (strobes & (1 << lane)) mask |= 0xff << (lane << 3);
    const word = (this.read(address) & ~mask) | (data & mask);
    if (address >= CONFIGURATION_SPACE) this.storeFields(address, word);
    else for (let lane = 0; lane < 4; lane++) this.storeByte(address + lane, (word >> (lane << 3)) & 0xff);
    return 0;
  }

  private clamp(slot: i32, least: i32, most: i32 = i32.MAX_VALUE): void {
    this.applied.put(slot, f64(min(max(this.settings.int(slot), least), most)));
  }

  private get fieldCount(): i32 {
    return this.isSource ? SOURCE_FIELD_COUNT : SINK_FIELD_COUNT;
  }

  private field(index: i32): Field {
    return changetype<Field>((this.isSource ? SOURCE_FIELDS : SINK_FIELDS) + index * offsetof<Field>());
  }

  private byteAt(address: i32): u32 {
    if (this.isCalendar(address)) return u32(this.written.at(CoreSetting.Calendar + address));
    return this.status.at(address - STATUS_SPACE);
  }

  private storeByte(address: i32, value: u32): void {
    if (this.isCalendar(address)) {
      this.written.put(CoreSetting.Calendar + address, f64(value));
      this.calendarChanged = true;
    } else this.status.put(address - STATUS_SPACE, u8(value & 3));
  }

  private storeFields(address: i32, word: u32): void {
    for (let i = 0; i < this.fieldCount; i++) {
      const field = this.field(i);
      const bits = i32(word >> field.shift) & ((1 << field.width) - 1);
      if (field.address === address) this.written.put(field.slot, f64(field.offset + field.step * bits));
    }
    this.parametersChanged = true;
  }
}
