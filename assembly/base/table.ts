import { Arena } from './arena';

/** A fixed array of numbers, with no header and no bounds check. */
@unmanaged
export class Table<T> {
  static make<T>(length: i32): Table<T> {
    return changetype<Table<T>>(Arena.take(usize(length) * sizeof<T>()));
  }

  static makeScratch<T>(length: i32): Table<T> {
    return changetype<Table<T>>(Arena.takeScratch(usize(length) * sizeof<T>()));
  }

  @inline at(index: i32): T {
    return load<T>(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  @inline put(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + usize(index) * sizeof<T>(), value);
  }

  @inline add(index: i32, amount: T): void {
    const slot = changetype<usize>(this) + usize(index) * sizeof<T>();
    store<T>(slot, load<T>(slot) + amount);
  }

  fill(length: i32, value: T): void {
    for (let i = 0; i < length; i++) this.put(i, value);
  }
}

/** A fixed array of unmanaged objects, stored side by side. */
@unmanaged
export class Records<T> {
  static make<T>(length: i32): Records<T> {
    return changetype<Records<T>>(Arena.take(usize(length) * Records.stride<T>()));
  }

  @inline static stride<T>(): usize {
    return (offsetof<T>() + 7) & ~7;
  }

  @inline at(index: i32): T {
    return changetype<T>(changetype<usize>(this) + usize(index) * Records.stride<T>());
  }
}
