export interface FlushLimits {
  readonly intervalMs: number;
  readonly maxRows: number;
  readonly maxBytes: number;
}
