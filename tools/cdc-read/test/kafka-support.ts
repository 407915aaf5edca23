import type { Message } from "kafkajs";
import { afterAll, beforeAll } from "vitest";
import { type Broker, startKafka } from "../../../test/servers/kafka.ts";
import { KafkaAdmin } from "../../../test/servers/kafka-admin.ts";
import { Shell } from "../../../test/support/run.ts";

/** A broker for the tests of one `describe`. */
export function useKafka(options?: Parameters<typeof startKafka>[0]) {
  const kafka = {
    broker: undefined as Broker,
    tools: undefined as KafkaAdmin,
    shell: (env = {}) =>
      new Shell({ KAFKA_BOOTSTRAP_SERVERS: kafka.broker.addresses.PLAINTEXT, CDC_FLUSH_INTERVAL: "100ms", ...env }),
    async send(topic: string, messages: Message[]) {
      const producer = await kafka.tools.producer();
      await producer.send({ topic, messages });
      await producer.disconnect();
    },
  };
  beforeAll(async () => {
    kafka.broker = await startKafka(options);
    kafka.tools = new KafkaAdmin(kafka.broker);
  });
  afterAll(async () => {
    await kafka.tools?.close();
    await kafka.broker?.stop();
  });
  return kafka;
}

export function numbered(from: number, to: number, rest: Partial<Message> = {}): Message[] {
  return Array.from({ length: to - from }, (_, at) => ({ value: JSON.stringify({ n: from + at }), ...rest }));
}
