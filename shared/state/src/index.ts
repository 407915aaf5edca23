export { HeapGauge } from "./heap.ts";
export { Multiset, memoryPages, type Pages } from "./multiset.ts";
export { State, type StateOptions } from "./state.ts";
export { type Shape, StoredState } from "./stored.ts";
export { asJson, Table } from "./table.ts";
