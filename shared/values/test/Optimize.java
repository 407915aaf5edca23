import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.Scanner;
import org.roaringbitmap.RoaringBitmap;

/** For each bitmap in base64, prints its count and the same bitmap with runs. */
public class Optimize {
  public static void main(String[] args) throws Exception {
    for (Scanner in = new Scanner(System.in); in.hasNextLine(); ) {
      RoaringBitmap bitmap = new RoaringBitmap();
      bitmap.deserialize(ByteBuffer.wrap(Base64.getDecoder().decode(in.nextLine())));
      bitmap.runOptimize();
      ByteBuffer out = ByteBuffer.allocate(bitmap.serializedSizeInBytes());
      bitmap.serialize(out);
      System.out.println(bitmap.getLongCardinality() + " " + Base64.getEncoder().encodeToString(out.array()));
    }
  }
}
