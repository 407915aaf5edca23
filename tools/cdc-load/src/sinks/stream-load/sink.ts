import { tableCollector } from "../../table/collector.ts";
import type { TableOptions } from "../../table/options.ts";
import { abortable } from "../abort.ts";
import type { LoadIdProbe, MarkLookup, RememberedValues, RetentionProofs } from "../capabilities.ts";
import type { Sink, SinkContext } from "../sink.ts";
import type { Cluster } from "./cluster.ts";
import { findMark } from "./labels.ts";
import { StreamLoader } from "./loader.ts";
import { Warehouse } from "./sql.ts";
import type { Vendor } from "./vendor.ts";

export interface StreamLoadOptions {
  readonly cluster: Cluster;
  readonly vendor: Vendor;
  readonly tables: TableOptions;
  /** The properties of new tables, each as `NAME=VALUE`. */
  readonly properties: readonly string[];
}

/** The sink for StarRocks and Doris. Each part is a load of its own, with the load's id as its label. */
export function streamLoadSink(
  context: SinkContext,
  { cluster, vendor, tables, properties }: StreamLoadOptions,
): Sink & MarkLookup & LoadIdProbe & RetentionProofs & RememberedValues {
  const connections = new AbortController();
  const warehouse = new Warehouse(cluster, vendor, properties, connections.signal);
  const loader = new StreamLoader(cluster, vendor, warehouse, connections.signal);
  const attempt = <T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> =>
    abortable(signal, work, () => connections.abort(signal.reason));
  return {
    destination: `the ${vendor.server} table ${cluster.database}.${cluster.route.template}`,
    collector: tableCollector(context, warehouse, cluster.route, tables),
    // Any label will do to try the address, the password and the database.
    connect: (signal) => attempt(signal, async () => void (await loader.stateOf("cdc_probe"))),
    write: (load, signal) => attempt(signal, () => loader.write(load)),
    close: async () => connections.abort(),
    findMark: (history, signal) => attempt(signal, () => findMark(history, (label) => loader.stateOf(label))),
    hasLoad: (label, signal) => attempt(signal, async () => (await loader.stateOf(label)) !== "unknown"),
    retentionProof: (parts, lastLoad, signal) => attempt(signal, () => loader.retentionProof(parts, lastLoad)),
    remembered: cluster.route.memory,
  };
}
