import { assembler } from './assembler';
import { Deliveries } from './deliveries';

function deliveries(): Deliveries {
  return changetype<Deliveries>(assembler.deliveries);
}

export function deliveryCount(): i32 {
  return deliveries().length;
}

export function deliveryRows(): usize {
  return changetype<usize>(deliveries().rows);
}

export function deliveryData(): usize {
  return deliveries().data;
}

export function releaseDeliveries(): void {
  deliveries().release();
}
