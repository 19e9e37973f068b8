import { ADDRESS_BITS, ADDRESS_SHIFT } from '../abi/control-word';

// The host needs the same constants, so they stand in abi/.
export * from '../abi/control-word';

export class ControlWord {
  @inline static channelOf(word: u32): i32 {
    return (word & ADDRESS_BITS) >> ADDRESS_SHIFT;
  }
}
