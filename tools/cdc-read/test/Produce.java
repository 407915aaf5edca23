import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Writes numbered rows with Kafka's own client, once in each codec. Arguments: BROKER TOPIC ROWS. */
public class Produce {
  public static void main(String[] args) {
    int n = 0;
    for (String codec : new String[] {"gzip", "snappy", "lz4", "zstd"}) {
      Map<String, Object> settings = new HashMap<>(Map.of(
          "bootstrap.servers", args[0], "compression.type", codec, "batch.size", 500_000, "linger.ms", 500));
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        for (int row = 0; row < Integer.parseInt(args[2]); row++, n++) {
          producer.send(new ProducerRecord<>(args[1], "{\"n\":" + n + ",\"text\":\"" + codec.repeat(n % 70) + "\"}"));
        }
      }
    }
  }
}
