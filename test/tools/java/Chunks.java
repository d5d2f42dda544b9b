import java.nio.file.*;
import java.util.zip.Deflater;

/** Chunks IN OUT: deflates in the way of src/zip/deflate.ts, with the JDK's classic zlib. */
public class Chunks {
  static final int CHUNK = 1 << 19, WINDOW = 1 << 15;

  public static void main(String[] args) throws Exception {
    byte[] bytes = Files.readAllBytes(Path.of(args[0]));
    byte[] packed = new byte[2 * CHUNK];
    try (var out = Files.newOutputStream(Path.of(args[1]))) {
      for (int start = 0; start < bytes.length; start += CHUNK) {
        Deflater deflater = new Deflater(5, true);
        if (start > 0) deflater.setDictionary(bytes, start - WINDOW, WINDOW);
        deflater.setInput(bytes, start, Math.min(CHUNK, bytes.length - start));
        if (start + CHUNK >= bytes.length) deflater.finish();
        out.write(packed, 0, deflater.deflate(packed, 0, packed.length, Deflater.SYNC_FLUSH));
      }
    }
  }
}
