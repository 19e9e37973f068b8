import { Deliveries } from './deliveries';

export function deliveryCount(deliveries: Deliveries): i32 {
  return deliveries.length;
}

export function deliveryRows(deliveries: Deliveries): usize {
  return changetype<usize>(deliveries.rows);
}

export function deliveryData(deliveries: Deliveries): usize {
  return deliveries.data;
}

export function releaseDeliveries(deliveries: Deliveries): void {
  deliveries.release();
}
