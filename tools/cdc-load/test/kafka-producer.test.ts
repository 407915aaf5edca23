import { expect, test } from "vitest";
import { Unreachable } from "../../../shared/base/src/retry.ts";
import { Producer } from "../src/sinks/kafka/producer.ts";

// A real broker gives these only in a race, so this one is scripted.
test.for([-1, 47, 90])("after the error %i a transaction is tried again, with a new epoch", async (errorCode) => {
  const replies = [{ errorCode }, { errorCode: 0, producerId: "1", producerEpoch: 2 }];
  const client = { send: async () => replies.shift(), check: (code) => expect(code).toBe(0) };
  const producer = new Producer({ client, coordinator: async () => ({}) }, undefined, 1000);
  await expect(producer.begin(undefined)).rejects.toThrow(Unreachable);
  await producer.begin(undefined);
  expect(replies).toEqual([]);
});
