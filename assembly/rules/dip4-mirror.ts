import { Table } from '../base/table';
import { CTL_BIT, DIP4_BITS } from '../wire/control-word';
import { Dip4 } from '../wire/parity';

/**
 * Converts a stream of words between the two directions in which a DIP-4 sum can rotate. It changes each code by
 * the difference of the two, so a wrong one stays wrong, and it is the same in both directions.
 */
@unmanaged
export class Dip4Mirror {
  private left: u32;
  private right: u32;

  convert(words: Table<u32>, count: i32): void {
    for (let i = 0; i < count; i++) {
      const word = words.at(i);
      const covered = word & CTL_BIT ? word | DIP4_BITS : word;
      this.left = Dip4.addRotatingLeft(this.left, covered);
      this.right = Dip4.addRotatingRight(this.right, covered);
      if (!(word & CTL_BIT)) continue;
      words.put(i, word ^ this.left ^ this.right);
      this.left = 0;
      this.right = 0;
    }
  }
}
