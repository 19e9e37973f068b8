/** A warning about a place in the capture. Reading runs ahead of sending, so it counts only if the run gets there. */
export interface Note {
  /** The packets before that place, through all files and loops. */
  position: number;
  message: string;
}
