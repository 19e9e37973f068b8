import { Deliveries } from './deliveries';

export function deliveryCount(deliveries: Deliveries): i32 {
  return deliveries.length;
}

/** The rows, and the bytes that they point to, stay as they are until `releaseDeliveries`. */
export function deliveryRows(deliveries: Deliveries): usize {
  return changetype<usize>(deliveries.rows);
}

export function releaseDeliveries(deliveries: Deliveries): void {
  deliveries.release();
}
